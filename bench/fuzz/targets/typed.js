// What people type: searches, hosts, variables, settings and bundles; and a RADIUS server's reply.

import { generateKeyPairSync } from 'node:crypto'
import { parseSearch, SearchFault, searchTerms } from '@postern/shared'
import { parseValue } from '../../../apps/gateway/src/cli/settings.ts'
import { readEnvironment } from '../../../apps/gateway/src/environment.ts'
import { parseHostPort } from '../../../apps/gateway/src/host-port.ts'
import { matches } from '../../../apps/gateway/src/jail/search/matcher.ts'
import { toNarrowTsQuery } from '../../../apps/gateway/src/jail/search/ts-query.ts'
import { foldDn } from '../../../apps/gateway/src/ldap/entries.ts'
import { parseServer } from '../../../apps/gateway/src/ldap/store.ts'
import { hasRightSignature, signedPacket } from '../../../apps/gateway/src/login/radius/exchange.ts'
import { openBundle, signBundle } from '../../../apps/gateway/src/settings/bundles.ts'
import { findSetting } from '../../../apps/gateway/src/settings/catalogue.ts'
import { planSetting } from '../../../apps/gateway/src/settings/plan.ts'
import { shownSetting } from '../../../apps/gateway/src/settings/section-views.ts'
import { catalogue } from '../../../apps/gateway/test/rig/scan.js'

const KEYS = generateKeyPairSync('ed25519', {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
})
const VARIABLES = ['POSTERN_SMTP_LISTEN', 'POSTERN_DNS', 'POSTERN_RELAY']
const HOSTS = ['mail.example.org:25', '[2001:db8::1]:587', 'bücher.example']

const ofText = (samples, read) => ({ samples, run: (bytes) => read(bytes.toString()) })

function search(text) {
  searchTerms(text)
  const parsed = parseSearch(text)
  toNarrowTsQuery(parsed)
  matches(parsed, { loan: [1, 5], offer: [2] })
}

function setSetting(line) {
  const [key, ...value] = line.split(' ')
  const setting = findSetting(catalogue, key)
  planSetting([], setting, parseValue(value.join(' '), setting))
}

export const targets = {
  'typed/search': {
    ...ofText(['from:kim (loan* OR "best offer") AND NOT café', 'subject:(a or b) -c 漢字'], search),
    refuses: (error) => error instanceof SearchFault,
  },
  'typed/host': ofText(HOSTS, (text) => parseHostPort(text, 25)),
  'typed/variables': ofText(HOSTS, (text) => VARIABLES.map((name) => readEnvironment({ [name]: text }))),
  'typed/ldap-server': ofText(['ldaps://dc.example.org:636/'], parseServer),
  'typed/ldap-name': ofText(['CN=Lee\\, Kim , OU=\\C3\\A9,dc=example'], foldDn),
  'typed/radius-reply': {
    samples: [Buffer.from(`02010026${'00'.repeat(16)}5012${'00'.repeat(16)}`, 'hex')],
    run: (bytes) => [signedPacket(Buffer.alloc(20, 1), bytes, 'secret'), hasRightSignature(bytes, 'secret')],
  },

  'typed/setting': ofText(
    [
      'blacklists.zones [{"zone":"bl.example","points":300}]',
      ...[...catalogue.settings.values()].map(
        (each) => `${each.key} ${JSON.stringify(shownSetting(each, []).value)}`,
      ),
    ],
    setSetting,
  ),
  'typed/bundle': ofText(['{"version":9,"lists":{"badwords":["a=1"]}}'], (text) =>
    openBundle(signBundle(text, KEYS.privateKey), KEYS.publicKey),
  ),
}
