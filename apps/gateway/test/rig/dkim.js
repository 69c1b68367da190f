import { generateKeyPairSync } from 'node:crypto'
import mailauth from 'mailauth'

/** A key for a domain: the DNS records that publish it, and a function that signs with it. */
export function dkimKey(domain) {
  const pair = generateKeyPairSync('rsa', { modulusLength: 1024 })
  const key = {
    signingDomain: domain,
    selector: 'mail',
    privateKey: pair.privateKey.export({ type: 'pkcs8', format: 'pem' }),
  }
  const record = `v=DKIM1; k=rsa; p=${pair.publicKey.export({ type: 'spki', format: 'der' }).toString('base64')}`
  return {
    key,
    records: { [`mail._domainkey.${domain}`]: { TXT: [record] } },
    async sign(raw, { headerList, ...options } = {}) {
      const { signatures } = await mailauth.dkimSign(raw, {
        signTime: new Date(),
        headerList,
        signatureData: [{ ...key, ...options }],
      })
      return signatures + raw
    },
    /** Seals as a forwarder would that saw `results`. */
    async seal(raw, results) {
      const seal = { ...key, cv: 'none', i: 1, authResults: `${domain}; ${results}`, signTime: new Date() }
      return (await mailauth.sealMessage(raw, seal)).toString() + raw
    },
    async verify(raw) {
      const { results } = await mailauth.dkimVerify(raw, { resolver: async () => [[record]] })
      return results[0].status.result
    },
  }
}
