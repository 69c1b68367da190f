import type { Secrets } from '../data-folder/keys.ts'

export const toUuid = (hex: string): string =>
  hex.toLowerCase().replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')

/** For a link. The database alone does not give it away, and it can be written again for a later message. */
export async function tokenFor(secrets: Secrets, purpose: string, id: string): Promise<string> {
  return id.replaceAll('-', '') + (await secrets.sign(purpose, id))
}

export async function idInToken(
  secrets: Secrets,
  purpose: string,
  token: string,
): Promise<string | undefined> {
  const id = toUuid(token.slice(0, 32))
  return (await secrets.verify(purpose, id, token.slice(32))) ? id : undefined
}
