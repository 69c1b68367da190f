import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Attribute, Change, Client } from 'ldapts'
import { generate } from 'selfsigned'

export const BASE = 'dc=firm,dc=test'
export const READER = { bindDn: `cn=reader,${BASE}`, secret: 'the reader’s password' }
export const LDAP_PASSWORD = 'pässword kept by LDAP'

const ENV = { PATH: `${process.env.PATH}:/usr/sbin` }
const [TEXT, BYTES] = [
  'caseIgnoreMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15',
  'octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40',
]
/** Enough of Active Directory's schema for slapd to stand in for it. The numbers are from the arc for experiments. */
const AD_ATTRIBUTES = {
  sAMAccountName: TEXT,
  proxyAddresses: TEXT,
  userAccountControl: TEXT,
  primaryGroupID: TEXT,
  msExchRecipientTypeDetails: TEXT,
  objectGUID: BYTES,
  objectSid: BYTES,
}
const AD_SCHEMA = [
  ...Object.entries(AD_ATTRIBUTES).map(
    ([name, rule], index) =>
      `attributetype ( 1.3.6.1.4.1.4203.666.99.1.${index} NAME '${name}' EQUALITY ${rule} )`,
  ),
  ...['user', 'group', 'computer'].map(
    (name, index) =>
      `objectclass ( 1.3.6.1.4.1.4203.666.99.2.${index} NAME '${name}' SUP top STRUCTURAL MUST cn MAY ( mail $ member $ userPassword $ ${Object.keys(AD_ATTRIBUTES).join(' $ ')} ) )`,
  ),
]

const configuration = (folder) => `
${['core', 'cosine', 'inetorgperson', 'nis', 'misc'].map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
${AD_SCHEMA.join('\n')}
modulepath /usr/lib/ldap
moduleload back_mdb
TLSCertificateFile ${folder}/tls.pem
TLSCertificateKeyFile ${folder}/tls.pem
# As in Active Directory, a name with an empty password binds.
allow bind_anon_dn
sizelimit size.soft=500 size.hard=500 size.prtotal=unlimited
database mdb
maxsize 200000000
dbnosync
suffix "${BASE}"
rootdn "cn=admin,${BASE}"
rootpw admin
directory ${folder}/data
access to * by users read by anonymous auth
`

export const dnOf = (name) => `cn=${name.replace(/[,+"\\]/g, '\\$&')},${BASE}`

export const person = (cn, more) => ({
  objectClass: ['inetOrgPerson', 'inetLocalMailRecipient'],
  cn,
  sn: cn,
  uid: cn,
  userPassword: LDAP_PASSWORD,
  ...more,
})
export const group = (cn, members, more) => ({
  objectClass: ['groupOfNames', 'extensibleObject'],
  cn,
  member: members.map(dnOf),
  ...more,
})

function toLdif(dn, attributes) {
  const lines = Object.entries({ dn, ...attributes }).flatMap(([name, values]) =>
    [values].flat().map((value) => `${name}:: ${Buffer.from(value).toString('base64')}`),
  )
  return `${lines.join('\n')}\n\n`
}

async function listen(onConnection) {
  const server = createServer(onConnection).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return server
}

async function freePort() {
  const server = await listen()
  const { port } = server.address()
  await new Promise((resolve) => server.close(resolve))
  return port
}

/** A real OpenLDAP on loopback, with StartTLS and LDAPS. */
export async function startSlapd(parent, entries) {
  const folder = mkdtempSync(join(parent, 'slapd-'))
  const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }]
  const tls = await generate([{ name: 'commonName', value: 'directory' }], {
    algorithm: 'sha256',
    extensions,
  })
  mkdirSync(join(folder, 'data'))
  writeFileSync(join(folder, 'tls.pem'), `${tls.private}\n${tls.cert}\n`)
  const file = join(folder, 'slapd.conf')
  writeFileSync(file, configuration(folder))
  const reader = { objectClass: 'person', cn: 'reader', sn: 'reader', userPassword: READER.secret }
  const input =
    toLdif(BASE, { objectClass: 'domain', dc: 'firm' }) +
    [reader, ...entries].map((entry) => toLdif(dnOf(entry.cn), entry)).join('')
  execFileSync('slapadd', ['-q', '-f', file], { env: ENV, input })

  const [port, securePort] = [await freePort(), await freePort()]
  const [url, secureUrl] = [`ldap://127.0.0.1:${port}`, `ldaps://127.0.0.1:${securePort}`]
  const child = spawn('slapd', ['-d', '0', '-f', file, '-h', `${url} ${secureUrl}`], {
    env: ENV,
    stdio: ['ignore', 'ignore', 'inherit'],
  })
  const admin = new Client({ url })
  while (
    !(await admin.bind(`cn=admin,${BASE}`, 'admin').then(
      () => true,
      () => false,
    ))
  ) {
    if (child.exitCode !== null) throw new Error('slapd did not start')
    await sleep(30)
  }
  return {
    url,
    secureUrl,
    admin,
    settings: { preset: 'openldap', servers: [url], ca: tls.cert, ...READER },
    replace: (cn, type, values) =>
      admin.modify(
        dnOf(cn),
        new Change({ operation: 'replace', modification: new Attribute({ type, values }) }),
      ),
    /** The same server, through a line that is cut once it has carried this many bytes. */
    async cutAfter(bytes) {
      const line = await listen((near) => {
        const far = connect(port, '127.0.0.1')
        const cut = () => [near, far].map((socket) => socket.destroy())
        for (const socket of [near, far]) socket.on('error', cut).on('close', cut)
        near.pipe(far).pipe(near)
        far.on('data', () => far.bytesRead > bytes && cut())
      })
      return `ldap://127.0.0.1:${line.unref().address().port}`
    },
    async stop() {
      await admin.unbind().catch(() => {})
      if (child.kill()) await once(child, 'exit')
    },
  }
}
