import { startPostern } from '../../apps/gateway/test/rig/postern.js'
import { startSink } from './traffic.js'

/** Lends `work` a gateway with shipped settings in front of a sink. */
export async function withGateway(work, { accounts, deliversAll = true } = {}) {
  const sink = await startSink()
  const postern = await startPostern({ accounts, env: { POSTERN_RELAY: `127.0.0.1:${sink.port}` } })
  try {
    // The rig would keep every line of the log.
    postern.server.stderr.removeAllListeners('data').resume()
    // As with the peers, what is taken for spam is marked and sent on. The scan is the same.
    if (deliversAll) await postern.set('score.tagMode', true)
    return await work(postern, sink)
  } finally {
    await postern.destroy()
    sink.close()
  }
}
