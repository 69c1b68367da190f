import type { Scanner } from '../scanning/pool.ts'
import type { Rendered, RenderingName } from '../scanning/renderings/renderings.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { scanningSection } from '../settings/sections.ts'

export interface RenderNeeds {
  layers: LayerStore
  scanner: Scanner
}

/** Reads a message in a scanning thread, like any other stranger's bytes. */
export async function render<Name extends RenderingName>(
  { layers, scanner }: RenderNeeds,
  raw: Buffer,
  name: Name,
  quotes: string[] = [],
): Promise<Rendered<Name>> {
  const { deadlineSeconds } = await layers.read(scanningSection, {})
  const { rendered } = await scanner.scan({
    raw,
    addressees: [],
    hostname: '',
    deadlineSeconds,
    render: { name, quotes },
  })
  // The thread answers with the result of the function of that name.
  return rendered as Rendered<Name>
}
