import { once } from 'node:events'
import { createServer } from 'node:net'

const USUAL = { EHLO: '250-scripted\r\n250 PIPELINING', DATA: '354 Go on' }

/**
 * A mail server that keeps the bytes as they came. `answer` gets '' for the greeting, each command, and
 * '.' for a message's end. It returns a reply, undefined for the usual one, or null for silence.
 */
export async function startScriptedServer(answer = () => undefined) {
  const messages = []
  const sockets = []
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => {}))
    let [rest, isInData] = ['', false]
    function say(heard, usual) {
      const reply = answer(heard, socket)
      if (reply !== null) socket.write(`${reply ?? usual}\r\n`)
      isInData = heard === 'DATA' && reply === undefined
    }
    say('', '220 scripted')
    socket.setEncoding('latin1').on('data', (text) => {
      rest += text
      for (;;) {
        const end = isInData ? '\r\n.\r\n' : '\r\n'
        const at = rest.indexOf(end)
        if (at === -1) return
        const piece = rest.slice(0, at)
        rest = rest.slice(at + end.length)
        if (isInData) messages.push(piece)
        if (isInData) say('.', '250 Taken')
        else say(piece, USUAL[piece.slice(0, 4)] ?? '250 OK')
      }
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    messages,
    sockets,
    hop: { host: '127.0.0.1', port: server.address().port, tls: 'off' },
    close() {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  }
}
