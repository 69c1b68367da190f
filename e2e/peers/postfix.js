import { execFileSync } from 'node:child_process'
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export async function freePort() {
  const server = createServer()
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  const { port } = server.address()
  await new Promise((resolve) => server.close(resolve))
  return port
}

/** A private Postfix on loopback that uses no DNS. Unless `settings` says otherwise, it stores example.org's mail and sends nothing. */
export async function startPostfix(settings = {}) {
  if (process.getuid() !== 0) throw new Error('Postfix starts only as root')
  const home = mkdtempSync(join(tmpdir(), 'postern-postfix-'))
  const port = await freePort()
  const run = (program, ...args) =>
    execFileSync(`/usr/sbin/${program}`, ['-c', join(home, 'etc'), ...args], { stdio: 'ignore' })
  for (const folder of ['etc', 'queue', 'mail']) mkdirSync(join(home, folder))
  chmodSync(home, 0o755)
  chmodSync(join(home, 'mail'), 0o777)
  const main = {
    compatibility_level: 3.6,
    myhostname: 'mail.example.net',
    queue_directory: `${home}/queue`,
    data_directory: `${home}/data`,
    maillog_file_prefixes: home,
    maillog_file: `${home}/log`,
    inet_interfaces: '127.0.0.1',
    inet_protocols: 'ipv4',
    mydestination: '',
    alias_maps: '',
    smtpd_peername_lookup: 'no',
    smtp_dns_support_level: 'disabled',
    default_transport: 'error',
    virtual_mailbox_domains: 'example.org',
    virtual_mailbox_base: `${home}/mail`,
    virtual_mailbox_maps: 'static:box/',
    virtual_uid_maps: 'static:65534',
    virtual_gid_maps: 'static:65534',
    ...settings,
  }
  writeFileSync(
    join(home, 'etc/main.cf'),
    Object.entries(main)
      .map(([name, value]) => `${name} = ${value}\n`)
      .join(''),
  )
  copyFileSync('/usr/share/postfix/master.cf.dist', join(home, 'etc/master.cf'))
  run('postconf', '-F', '*/*/chroot = n', `smtp/inet/service = ${port}`)
  run('postfix', 'start')
  return {
    port,
    log: () => readFileSync(join(home, 'log'), 'utf8'),
    mailbox: () =>
      readdirSync(join(home, 'mail'), { recursive: true })
        .filter((path) => path.includes('new/'))
        .map((path) => readFileSync(join(home, 'mail', path), 'utf8')),
    stop() {
      run('postfix', 'stop')
      rmSync(home, { recursive: true })
    },
  }
}
