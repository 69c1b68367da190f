import { growthRow } from './figures.js'

export async function messageGrowth() {
  const { scanGrowth } = await import('../growth-scan.js')
  return (await scanGrowth()).map(({ what, small, large, atMost }) => growthRow(what, small, large, atMost))
}
