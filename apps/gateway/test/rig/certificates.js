import { generate } from 'selfsigned'

export async function makeCertificate(name, days = 90) {
  const at = (offset) => new Date(Date.now() + offset * 86_400_000)
  const made = await generate([{ name: 'commonName', value: name }], {
    keySize: 2048,
    algorithm: 'sha256',
    notBeforeDate: at(-30),
    notAfterDate: at(days),
  })
  return { cert: made.cert, key: made.private }
}
