import { text } from 'node:stream/consumers'
import { Command } from 'commander'
import { dial } from '../data-folder/sockets.ts'
import { readEnvironment } from '../environment.ts'
import { InputError } from '../errors.ts'

export const queryCommand = new Command('query')
  .description('send one query to the running gateway’s POSTERN_QUERY_SOCKET, and print the answer')
  .argument('<query...>', 'such as: SESSION 1 @ACCEPT 192.0.2.1')
  .action(async (words: string[]) => {
    const path = readEnvironment().querySocket
    if (!path) throw new InputError('Set POSTERN_QUERY_SOCKET, as it is set for the gateway')
    if (/[\r\n]/.test(words.join())) throw new InputError('A query is one line')
    const socket = await dial(path)
    if (!socket) throw new InputError(`No gateway listens on ${path}`)
    const answer = (await text(socket.end(`${words.join(' ')}\n`))).replace(/\n$/, '')
    console.log(answer)
    if (!/^(OK|SPAM|DELAYED):/.test(answer)) throw new InputError(answer || 'The gateway gave no answer')
  })
