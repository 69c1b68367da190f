import { getServers } from 'node:dns'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { InputError, messageOf } from './errors.ts'
import { type HostPort, parseHostPort } from './host-port.ts'

export interface CertificateFiles {
  certificate: string
  key: string
}

/** What Postern must know before it can open its database. Everything else is a setting. */
export interface Environment {
  dataDir: string
  databaseUrl: string | undefined
  postgresBin: string | undefined
  smtpListen: HostPort[]
  httpListen: HostPort
  publicUrl: string | undefined
  relay: HostPort | undefined
  /** Empty when DNS is off. */
  dnsServers: HostPort[]
  plugins: string[]
  secretKey: string | undefined
  querySocket: string | undefined
  tlsFiles: CertificateFiles | undefined
  /** With them, the web client speaks HTTPS. */
  httpsFiles: CertificateFiles | undefined
  statisticsDir: string | undefined
}

function defaultDataDir(variables: NodeJS.ProcessEnv): string {
  if (process.platform === 'darwin') return join(homedir(), 'Library/Application Support/postern')
  if (variables.XDG_DATA_HOME) return join(variables.XDG_DATA_HOME, 'postern')
  return process.getuid?.() === 0 ? '/var/lib/postern' : join(homedir(), '.local/share/postern')
}

function parsePublicUrl(text: string): string {
  const url = URL.parse(text)
  if (!url || !/^https?:$/.test(url.protocol)) throw new Error(`"${text}" is not an http or https URL`)
  return url.href.replace(/\/$/, '')
}

const entriesOf = (text: string): string[] =>
  text
    .split(',')
    .map((entry) => entry.trim())
    .filter(Boolean)

function parseDnsServers(text: string): HostPort[] {
  return text.toLowerCase() === 'off' ? [] : entriesOf(text).map((server) => parseHostPort(server, 53))
}

export function readEnvironment(variables: NodeJS.ProcessEnv = process.env): Environment {
  function read<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = variables[name]?.trim()
    try {
      return text ? parse(text) : undefined
    } catch (error) {
      throw new InputError(`${name}: ${messageOf(error)}`)
    }
  }
  function readFiles(prefix: string): CertificateFiles | undefined {
    const certificate = read(`${prefix}_CERT`, resolve)
    const key = read(`${prefix}_KEY`, resolve)
    if (!certificate !== !key) throw new InputError(`Set both ${prefix}_CERT and ${prefix}_KEY, or neither`)
    return certificate && key ? { certificate, key } : undefined
  }
  const listeners = read('POSTERN_SMTP_LISTEN', (text) =>
    entriesOf(text).map((entry) => parseHostPort(entry, 25, 0)),
  )
  return {
    dataDir: read('POSTERN_DATA_DIR', resolve) ?? defaultDataDir(variables),
    databaseUrl: read('DATABASE_URL', String),
    postgresBin: read('POSTERN_POSTGRES_BIN', resolve),
    smtpListen: listeners ?? [{ host: '127.0.0.1', port: 2525 }],
    httpListen: read('POSTERN_HTTP_LISTEN', (text) => parseHostPort(text, 8080, 0)) ?? {
      host: '127.0.0.1',
      port: 8080,
    },
    publicUrl: read('POSTERN_PUBLIC_URL', parsePublicUrl),
    relay: read('POSTERN_RELAY', (text) => parseHostPort(text, 25)),
    dnsServers: read('POSTERN_DNS', parseDnsServers) ?? parseDnsServers(getServers().join(',')),
    plugins: read('POSTERN_PLUGINS', entriesOf) ?? [],
    secretKey: read('POSTERN_SECRET_KEY', String),
    querySocket: read('POSTERN_QUERY_SOCKET', resolve),
    tlsFiles: readFiles('POSTERN_TLS'),
    httpsFiles: readFiles('POSTERN_HTTPS'),
    statisticsDir: read('POSTERN_STATISTICS_DIR', resolve),
  }
}
