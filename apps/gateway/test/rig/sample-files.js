/** A file of each kind but the lists, for a tenant that has imported the first. */
export const SAMPLE_FILES = {
  'accounts.conf': `@one.example=1
@two.example=@one.example
boss=1
rené=2
info=rené
kim@two.example=3:R
*=8
`,
  'staff.csv': `Email,Type,Aliases,Enabled
zoë@one.example,2,"sales@one.example, help@one.example",yes
lee@one.example,No login,,yes
max@one.example,3,m@one.example,no
`,
  'ldap.conf': `# The head office
corp.local:Mail Admins=1
corp.local:Équipe=2
corp.local:cn=Shared,dc=corp,dc=local=4
@three.example=corp.local
@four.example=@three.example
sales=zoë@three.example
`,
  'radius.conf': `server=127.0.0.1
port=1645
server2=127.0.0.2
secret="Shared words #1"
usedomain=0
timeout=2.5
`,
  'domainrelay.conf': `one.example=127.0.0.1:2526,127.0.0.2
default=[::1]:25
outgoing=mx
`,
  'access.conf': `relay 192.0.2.0 255.255.255.0
reject 198.51.100.7/32
analyze 2001:db8::/32
`,
  'Restrictions.INI': `[General]
AllowUserToggle=1
[Default]
BlackLists=0
[rené@one.example]
Bayesian=0
BlackLists=1
`,
  'Score.MASTER': `[General]
SpamScore=210
TrashScore=12000
DeleteAfter=14
`,
  'SpamSleuthServer.INI': `[General]
SMTPTag=Our gate
AliasRCPTTO=0
LearnHost=127.0.0.1
LearnPort=2526
MaxMessageSize=20000000
`,
  '.nobounce': 'kim@far.example\nnear.example\n',
  '.localhostfile': 'mx.one.example\n127.0.0.5\n',
}

export const SAMPLE_WORDS = `word,probability,good,spam
(all messages),,120,140.5
café,0.2500,3,1
total,0.5000,2,2
subject:offer,0.9900,0,7.25
`

const LINES = [
  'zoë@far.example',
  '*@*.near.example=trust',
  '*offers*@*=100',
  'far.example',
  'déjà vu*=50',
  'quince',
  '192.0.2.0/24=100',
  '*.dialup.example=100',
  '+1 555 0100 123=300',
  '12 Example Street, Springfield=300',
  '.xyz=100 remove',
  'loans={"when":{"all":[{"field":"subject","regex":"(lo+an)\\\\1|a{2,9}"},{"not":{"field":"size","above":9}}]},"points":100}',
]

/** The lines that a list takes, of some for each sort of list. */
export function sampleLines({ kind, shipped = [] }) {
  return [...LINES, kind.example, ...shipped.slice(0, 2)].filter((line) => {
    try {
      return kind.parse(line)
    } catch {
      return false
    }
  })
}
