import { logIn } from './api.js'
import { startDnsServer } from './dns-server.js'
import { APPLICATION, startPayPal } from './paypal.js'
import { startPostern } from './postern.js'

const sendsFrom = (address) => ({ A: ['127.0.0.1'], TXT: [`v=spf1 ip4:${address} ?all`] })

/** SPF proves mail from loopback for all but forged.example. */
export const ZONE = {
  'example.net': sendsFrom('127.0.0.1'),
  'example.org': sendsFrom('127.0.0.1'),
  'forged.example': sendsFrom('127.9.9.9'),
}

/** A gateway with DNS and PayPal on loopback, for which "zebra" is probable spam and "walrus" the worst. */
export async function startReplying({ accounts, env, zone, master = 'master@example.org' } = {}) {
  const [dns, payPal] = await Promise.all([startDnsServer({ ...ZONE, ...zone }), startPayPal()])
  const postern = await startPostern({ accounts, env: { POSTERN_DNS: dns.address, ...env } })
  const asMaster = await logIn(postern, master)
  await asMaster.ok('PATCH', '/layers/installation', { set: { 'paypal.baseUrl': payPal.url } })
  await asMaster.ok('PATCH', '/layers/tenant', {
    set: {
      'paypal.clientId': APPLICATION.clientId,
      'paypal.secret': APPLICATION.secret,
      // What one test sends must not change the next one's score.
      ...Object.fromEntries(
        ['reputation', 'campaigns', 'bayes', 'learner'].map((id) => [`${id}.enabled`, false]),
      ),
    },
    lists: { badwords: { add: ['zebra=260', 'walrus=2000'] } },
  })
  return {
    postern,
    dns,
    payPal,
    asMaster,
    setFor: (user, set, lists) => asMaster.ok('PATCH', `/layers/users/${user}`, { set, lists }),
    /** Probable spam, unless `body` says otherwise. */
    write: (from, to, { headers, ...mail } = {}) =>
      postern.send({
        from,
        to,
        body: 'The zebra is in the garden.',
        headers: { From: from, To: [to].flat().join(', '), ...headers },
        ...mail,
      }),
    async close() {
      await postern.destroy()
      dns.close()
      payPal.close()
    },
  }
}

/** Reads the question as a person would. */
export function answerInWords(question, groups) {
  const [, name, words] = /three (.*) among these words: (.*)/.exec(question)
  return words
    .split(', ')
    .filter((word) => groups[name].includes(word))
    .join(' ')
}
