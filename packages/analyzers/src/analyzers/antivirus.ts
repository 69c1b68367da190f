import { z } from 'zod'
import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { ServiceDown } from '../contract/ports.ts'
import { setting } from '../contract/settings.ts'

export const antivirus = defineAnalyzer({
  id: 'antivirus',
  title: 'Antivirus',
  help: 'Has ClamAV’s clamd scan every message. While clamd does not answer, senders get 451.',
  stage: 'content',
  layer: 'tenant',
  guardsSafety: true,
  waitsSeconds: 120,
  settings: {
    clamd: setting(
      z
        .string()
        .regex(/^(|\/.+|\S+:\d{1,5})$/, 'use the path of a socket, or host:port')
        .default(''),
      'clamd',
      'The path of its socket, or host:port. Empty means no virus scanning.',
      'installation',
    ),
  },
  findings: { virus: { points: 10_000, help: 'clamd found a virus.' } },
  async analyze({ message, settings, ports }) {
    if (settings.clamd === '') return []
    if (!ports.findVirus) throw new ServiceDown('the virus scanner cannot be reached from here')
    const virus = await ports.findVirus(settings.clamd, message.raw)
    return virus === undefined
      ? []
      : [
          {
            code: 'virus',
            ruling: 'virus',
            isDangerous: true,
            detail: `It carries the virus ${quote(virus)}.`,
          },
        ]
  },
})
