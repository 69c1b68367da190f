import { createPrivateKey, X509Certificate } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { createSecureContext } from 'node:tls'
import { ownCertificate } from '../data-folder/keys.ts'
import type { Environment } from '../environment.ts'
import { InputError, messageOf } from '../errors.ts'

export interface Pair {
  cert: string
  key: string
}

export interface Certificate {
  pair: Pair
  parsed: X509Certificate
  expiresAt: Date
}

export interface CertificateSource {
  use: 'smtp' | 'https'
  /** For people: where it comes from. */
  origin: string
  read(): Promise<Pair>
}

function inFiles(
  use: CertificateSource['use'],
  files: { certificate: string; key: string },
): CertificateSource {
  return {
    use,
    origin: files.certificate,
    read: async () => ({
      cert: await readFile(files.certificate, 'utf8'),
      key: await readFile(files.key, 'utf8'),
    }),
  }
}

/** SMTP always has one, if only Postern's own. */
export function certificateSources(
  { tlsFiles, httpsFiles, dataDir }: Environment,
  hostname: string,
): CertificateSource[] {
  const own: CertificateSource = {
    use: 'smtp',
    origin: 'keys/smtp.pem',
    read: () => ownCertificate(dataDir, hostname),
  }
  return [tlsFiles ? inFiles('smtp', tlsFiles) : own, ...(httpsFiles ? [inFiles('https', httpsFiles)] : [])]
}

/** Throws unless a TLS server could use the pair. */
export function parseCertificate(pair: Pair): Certificate {
  const parsed = new X509Certificate(pair.cert)
  // OpenSSL takes a missing key, or one of another type, without a word.
  if (!parsed.checkPrivateKey(createPrivateKey(pair.key)))
    throw new Error('the key is not this certificate’s')
  createSecureContext(pair)
  return { pair, parsed, expiresAt: new Date(parsed.validTo) }
}

export async function loadCertificate({ use, origin, read }: CertificateSource): Promise<Certificate> {
  try {
    return parseCertificate(await read())
  } catch (error) {
    const variables = use === 'smtp' ? 'POSTERN_TLS' : 'POSTERN_HTTPS'
    throw new InputError(
      `Cannot use the certificate ${origin} (${variables}_CERT and ${variables}_KEY): ${messageOf(error)}`,
    )
  }
}

export const daysLeft = ({ expiresAt }: Certificate): number =>
  (expiresAt.getTime() - Date.now()) / 86_400_000

export const describeExpiry = (certificate: Certificate): string =>
  `${daysLeft(certificate) < 0 ? 'expired' : 'expires'} on ${certificate.expiresAt.toISOString().slice(0, 10)}`
