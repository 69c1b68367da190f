import { spawn } from 'node:child_process'
import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { mkdtempSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

export const RADIUS_SECRET = 'shared=se#cret'
export const RADIUS_PASSWORD = 'pässword kept by RADIUS'

/** A port on loopback that takes packets and never answers. */
export async function startSilentServer() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1')
  await once(socket, 'listening')
  const server = {
    port: socket.address().port,
    packets: 0,
    stop: () => new Promise((done) => socket.close(done)),
  }
  socket.on('message', () => server.packets++)
  return server
}

const SIGN = 'update reply {\n&Message-Authenticator := 0x00\n}'

const configuration = (folder, port) => `
prefix = /usr
run_dir = ${folder}
logdir = ${folder}
libdir = /usr/lib/freeradius
security {
  reject_delay = 0
}
client postern {
  ipaddr = 127.0.0.1
  secret = "${RADIUS_SECRET}"
}
modules {
  pap {
  }
  always handled {
    rcode = handled
  }
}
server default {
  listen {
    type = auth
    ipaddr = 127.0.0.1
    port = ${port}
  }
  authorize {
    if (&User-Name !~ /^unsigned/) {
      ${SIGN}
    }
    if (&User-Name =~ /^challenged/) {
      update control {
        &Response-Packet-Type := Access-Challenge
      }
      handled
    }
    if (&User-Name =~ /^anyone/) {
      update control {
        &Auth-Type := Accept
      }
    }
    if (&User-Name =~ /@/ || &User-Name == "short") {
      update control {
        &Cleartext-Password := "${RADIUS_PASSWORD}"
      }
    }
    pap
  }
  authenticate {
    Auth-Type PAP {
      pap
    }
  }
}
`

/**
 * A real FreeRADIUS. Every name with a domain, and "short", has `RADIUS_PASSWORD`. "anyone…" is accepted with
 * any password, "challenged…" gets a challenge, and the reply to "unsigned…" has no Message-Authenticator.
 */
export async function startFreeRadius(parent) {
  const folder = mkdtempSync(join(parent, 'radius-'))
  const { port, stop } = await startSilentServer()
  await stop()
  writeFileSync(join(folder, 'radiusd.conf'), configuration(folder, port), { mode: 0o600 })
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/usr/local/sbin` }
  const server = spawn('freeradius', ['-f', '-l', 'stdout', '-d', folder], { env })
  let output = ''
  server.stdout.on('data', (data) => {
    output += data
  })
  await once(server, 'spawn')
  while (!output.includes('Ready to process requests')) {
    if (server.exitCode !== null) throw new Error(`FreeRADIUS did not start: ${output}`)
    await sleep(25)
  }
  return { port, stop: async () => server.kill('SIGKILL') && once(server, 'exit') }
}
