import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  randomBytes,
  randomUUID,
  timingSafeEqual,
} from 'node:crypto'
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { codeOf } from '../errors.ts'
import { syncFolder } from './files.ts'

export const keysFolder = (dataDir: string): string => join(dataDir, 'keys')

/** Reads a key file, making it first if need be. Of two processes that race, both read the winner's. */
export async function keyFile(dataDir: string, name: string, make: () => Promise<string>): Promise<string> {
  const path = join(keysFolder(dataDir), name)
  if (!existsSync(path)) {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
    const draft = `${path}.${randomUUID()}`
    try {
      writeFileSync(draft, await make(), { mode: 0o600, flush: true })
      linkSync(draft, path)
      for (const folder of [dirname(path), dataDir]) syncFolder(folder)
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error
    } finally {
      rmSync(draft, { force: true })
    }
  }
  return readFileSync(path, 'utf8')
}

/** For STARTTLS when the operator has given none. Postern signs it itself, at its first start. */
export async function ownCertificate(
  dataDir: string,
  hostname: string,
): Promise<{ cert: string; key: string }> {
  const pem = await keyFile(dataDir, 'smtp.pem', async () => {
    const { generate } = await import('selfsigned')
    const notAfterDate = new Date(Date.now() + 10 * 365 * 86_400_000)
    const made = await generate([{ name: 'commonName', value: hostname }], {
      keySize: 2048,
      algorithm: 'sha256',
      notAfterDate,
    })
    return `${made.private}\n${made.cert}\n`
  })
  return { cert: pem, key: pem }
}

/** Encrypts the passwords that Postern must present to other servers, and signs what it must know again. */
export interface Secrets {
  /** Fails unless this node has the installation's key. */
  check(): Promise<unknown>
  seal(text: string): Promise<string>
  open(sealed: string): Promise<string>
  /** Up to 64 hex digits, which survive a change of case. One purpose's signature is worthless for another. */
  sign(purpose: string, text: string, digits?: number): Promise<string>
  verify(purpose: string, text: string, signature: string, digits?: number): Promise<boolean>
}

export function createSecrets(loadKey: () => Promise<string>): Secrets {
  let loaded: Buffer | undefined
  async function key(): Promise<Buffer> {
    loaded ??= createHash('sha256')
      .update(await loadKey())
      .digest()
    return loaded
  }
  const sign: Secrets['sign'] = async (purpose, text, digits = 32) => {
    const ownKey = createHmac('sha256', await key())
      .update(purpose)
      .digest()
    return createHmac('sha256', ownKey).update(text).digest('hex').slice(0, digits)
  }
  return {
    check: key,
    sign,
    async verify(purpose, text, signature, digits) {
      const [given, right] = [
        Buffer.from(signature.toLowerCase()),
        Buffer.from(await sign(purpose, text, digits)),
      ]
      return given.length === right.length && timingSafeEqual(given, right)
    },
    async seal(text) {
      const nonce = randomBytes(12)
      const cipher = createCipheriv('aes-256-gcm', await key(), nonce)
      const body = Buffer.concat([cipher.update(text), cipher.final()])
      return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64')
    },
    async open(sealed) {
      const bytes = Buffer.from(sealed, 'base64')
      const decipher = createDecipheriv('aes-256-gcm', await key(), bytes.subarray(0, 12))
      decipher.setAuthTag(bytes.subarray(12, 28))
      try {
        return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString()
      } catch {
        throw new Error('A stored password was encrypted with an earlier secret key. Set it again.')
      }
    },
  }
}
