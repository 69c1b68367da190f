import { isIP } from 'node:net'
import { isLoopback, type SettingsOf } from '@postern/analyzers'
import type { Check } from '@postern/shared'
import type { Database } from '../database/database.ts'
import type { Environment } from '../environment.ts'
import { diskSpace } from '../monitoring/disk.ts'
import type { alertsSection } from '../monitoring/sections.ts'
import {
  type CertificateSource,
  certificateSources,
  daysLeft,
  describeExpiry,
  loadCertificate,
} from '../tls/certificate.ts'
import { attempt, checkOf, failed, ok, type Result, warning } from './check.ts'

type Limits = SettingsOf<typeof alertsSection.settings>

export const DATABASE_ADVICE =
  'Check DATABASE_URL and that PostgreSQL runs. The embedded one needs a data folder that this user can write, and keeps its log there.'
const RENEW =
  'Put a valid certificate and its key, as PEM, in the files. A running Postern keeps the old one until then.'

const FACTS = `
  SELECT split_part(current_setting('server_version'), ' ', 1) AS version, pg_size_pretty(pg_database_size(current_database())) AS size,
    current_setting('transaction_read_only') = 'on' AS "isReadOnly",
    current_setting('fsync') = 'off' AS "isCareless"`

export function checkDatabase({ pool }: Database, { databaseUrl }: Environment): Promise<Check> {
  return attempt('Database', databaseUrl ? 'external' : 'embedded', DATABASE_ADVICE, async () => {
    const { version, size, isReadOnly, isCareless } = (await pool.query(FACTS)).rows[0]
    if (isReadOnly)
      return failed(
        'It is read-only, so no mail can be accepted.',
        'Point DATABASE_URL at the primary server.',
      )
    if (isCareless)
      return warning(
        'It confirms a commit before that is on disk, so a power cut can lose accepted mail.',
        'Turn fsync on in PostgreSQL.',
      )
    return ok(`PostgreSQL ${version} answers, and holds ${size}.`)
  })
}

export function checkDisk(environment: Environment, { freeMegabytes }: Limits): Promise<Check> {
  return attempt(
    'Disk',
    environment.dataDir,
    'Set POSTERN_DATA_DIR to a folder that this user can write.',
    async () => {
      const { freeBytes, summary } = await diskSpace(environment)
      return freeBytes >= freeMegabytes * 1e6
        ? ok(`${summary}.`)
        : failed(
            `Only ${summary}.`,
            'Free some space, or keep jailed mail, tracking and statistics files for fewer days.',
          )
    },
  )
}

async function judgeCertificate(source: CertificateSource, name: string, limits: Limits): Promise<Result> {
  const certificate = await loadCertificate(source)
  const { parsed } = certificate
  const expiry = `It ${describeExpiry(certificate)}.`
  if (daysLeft(certificate) < 0) return failed(expiry, RENEW)
  if (daysLeft(certificate) < limits.certificateDays)
    return warning(expiry, 'Renew it, and find out why that has not happened by itself.')
  const variables = source.use === 'smtp' ? 'POSTERN_TLS' : 'POSTERN_HTTPS'
  if (parsed.verify(parsed.publicKey))
    return warning(
      `It is self-signed, which ${source.use === 'smtp' ? 'senders that verify certificates refuse' : 'browsers warn of'}. ${expiry}`,
      `Get one for ${name} from a certificate authority, and name its files in ${variables}_CERT and ${variables}_KEY.`,
    )
  if (!(isIP(name) ? parsed.checkIP(name) : parsed.checkHost(name)))
    return warning(
      `It is not for ${name}. ${expiry}`,
      `Get one for that name, or correct ${source.use === 'smtp' ? 'the setting smtp.hostname' : 'POSTERN_PUBLIC_URL'}.`,
    )
  return ok(`It is for ${name}. ${expiry}`)
}

/** `url` is where browsers reach the web client. */
export async function checkCertificates(
  environment: Environment,
  hostname: string,
  url: string,
  limits: Limits,
): Promise<Check[]> {
  const site = new URL(url)
  const webName = site.hostname.replace(/^\[|\]$/g, '')
  const checks = certificateSources(environment, hostname).map((source) =>
    attempt('Certificates', source.use.toUpperCase(), RENEW, () =>
      judgeCertificate(source, source.use === 'smtp' ? hostname : webName, limits),
    ),
  )
  return Promise.all([
    ...checks,
    ...(environment.httpsFiles ? [] : [checkOf('Certificates', 'HTTPS', judgePlain(environment, site))]),
  ])
}

function judgePlain({ httpListen }: Environment, site: URL): Result {
  if (site.protocol === 'https:')
    return ok(`A proxy serves ${site.origin}, with a certificate that is not checked here.`)
  if (isLoopback(httpListen.host) && isLoopback(site.hostname.replace(/^\[|\]$/g, '')))
    return warning(
      `Links in mail lead to ${site.origin}, which only this machine can open.`,
      'Set POSTERN_HTTPS_CERT and POSTERN_HTTPS_KEY, or put a proxy in front, and then POSTERN_PUBLIC_URL.',
    )
  return warning(
    'The web client is open to the network without HTTPS, so passwords travel in the clear.',
    'Set POSTERN_HTTPS_CERT and POSTERN_HTTPS_KEY, or put a proxy in front and set POSTERN_PUBLIC_URL.',
  )
}
