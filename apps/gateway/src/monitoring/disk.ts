import { statfs } from 'node:fs/promises'
import type { Environment } from '../environment.ts'

export async function diskSpace({ dataDir }: Environment): Promise<{ freeBytes: number; summary: string }> {
  const { bavail, blocks, bsize } = await statfs(dataDir)
  const gigabytes = (count: number): string => `${((count * bsize) / 1e9).toFixed(1)} GB`
  return { freeBytes: bavail * bsize, summary: `${gigabytes(bavail)} free of ${gigabytes(blocks)}` }
}
