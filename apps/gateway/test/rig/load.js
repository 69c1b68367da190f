import { dial, transact } from './smtp-client.js'

/** Clients that send until `stop()`, or until the gateway goes away. `acknowledged` lists the subjects that got 250. */
export function startLoad(postern, name, clients = 3) {
  const acknowledged = []
  let isStopped = false
  async function send(client) {
    const session = await dial(postern.smtpPort)
    await session.ask('EHLO mail.example.net')
    for (let number = 0; !isStopped; number++) {
      const subject = `${name} ${client}/${number}.`
      if (!(await transact(session, { subject })).reply.startsWith('250')) break
      acknowledged.push(subject)
    }
    session.close()
  }
  const senders = Promise.all(Array.from({ length: clients }, (_, client) => send(client)))
  return {
    acknowledged,
    async stop() {
      isStopped = true
      await senders
    },
  }
}
