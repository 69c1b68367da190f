import type { Envelope } from '@postern/analyzers'
import type { ScanRequest, ScanResult } from '../scanning/job.ts'
import type { Scanner } from '../scanning/pool.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { scanningSection } from '../settings/sections.ts'

export interface ScanNeeds {
  layers: LayerStore
  scanner: Scanner
  hasDns: boolean
}

/** Scans what a client offers, within the installation's deadlines. */
export async function scanOffer(
  { layers, scanner, hasDns }: ScanNeeds,
  request: Omit<ScanRequest, 'hostname' | 'deadlineSeconds' | 'dnsSeconds'> & { envelope: Envelope },
): Promise<ScanResult> {
  const { deadlineSeconds, dnsSeconds } = await layers.read(scanningSection, {})
  const hostname = request.envelope.serverName
  return scanner.scan({ ...request, hostname, deadlineSeconds, ...(hasDns && { dnsSeconds }) })
}
