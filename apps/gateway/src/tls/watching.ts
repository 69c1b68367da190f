import { EventEmitter } from 'node:events'
import type { Logger } from 'pino'
import type { Environment } from '../environment.ts'
import { messageOf } from '../errors.ts'
import {
  type Certificate,
  type CertificateSource,
  certificateSources,
  daysLeft,
  loadCertificate,
  type Pair,
  parseCertificate,
} from './certificate.ts'

export interface WatchedCertificate extends CertificateSource {
  current: Certificate
  /** Why the files, as they are now, are not in use. */
  fault: string | undefined
  events: EventEmitter<{ renewed: [Pair]; refused: [] }>
}

export interface Certificates {
  all: WatchedCertificate[]
  of(use: CertificateSource['use']): WatchedCertificate | undefined
  stop(): void
}

/** Reading again sees every way of replacing a file, symbolic links and mounted secrets included. */
const POLL_MS = 2000

function reloader(watched: WatchedCertificate, log: Logger): () => Promise<void> {
  const { use, origin, events } = watched
  let failures = 0
  return async () => {
    try {
      const pair = await watched.read()
      const { cert, key } = watched.current.pair
      if (pair.cert !== cert || pair.key !== key) {
        const renewed = parseCertificate(pair)
        if (daysLeft(renewed) < 0 && daysLeft(watched.current) > 0) throw new Error('it has expired')
        events.emit('renewed', pair)
        watched.current = renewed
        log.info({ use, file: origin, expiresAt: renewed.expiresAt }, 'a new certificate is in use')
      }
      failures = 0
      watched.fault = undefined
    } catch (error) {
      // The first time, a renewal may have written just one of the two files.
      if (++failures < 2 || watched.fault === messageOf(error)) return
      watched.fault = messageOf(error)
      log.error(
        { use, file: origin, fault: watched.fault },
        'the new certificate is broken; the old one stays',
      )
      events.emit('refused')
    }
  }
}

export async function watchCertificates(
  environment: Environment,
  hostname: string,
  log: Logger,
): Promise<Certificates> {
  const all = await Promise.all(
    certificateSources(environment, hostname).map(
      async (source): Promise<WatchedCertificate> => ({
        ...source,
        current: await loadCertificate(source),
        fault: undefined,
        events: new EventEmitter(),
      }),
    ),
  )
  const timers = all.map((watched) => setInterval(reloader(watched, log), POLL_MS))
  return {
    all,
    of: (use) => all.find((watched) => watched.use === use),
    stop: () => timers.forEach(clearInterval),
  }
}
