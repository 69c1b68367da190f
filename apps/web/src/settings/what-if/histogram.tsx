import { ColorSwatch, Group, Slider, Text } from '@mantine/core'
import { useMove } from '@mantine/hooks'
import type { WhatIf } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import classes from './histogram.module.css'

const BINS = 30
const STEP = 5
const GOOD = 'var(--mantine-color-teal-6)'
const SPAM = 'var(--mantine-color-orange-7)'

/** Room on both sides of the thresholds. Scores beyond it fall in the bars at the ends. */
function rangeFor({ before, after }: WhatIf['threshold']): { low: number; width: number } {
  const low = Math.floor(Math.min(0, before, after) / 100) * 100 - 100
  return { low, width: Math.ceil((Math.max(250, before, after) * 2 - low) / 300) * 300 }
}

interface Props {
  result: WhatIf
  threshold: number
  /** The verdicts are not yet those of this threshold. */
  isStale: boolean
  onChange: ((threshold: number) => void) | undefined
}

export function Histogram({ result, threshold, isStale, onChange }: Props): ReactElement {
  const [{ low, width }] = useState(() => rangeFor(result.threshold))
  const { ref } = useMove(({ x }) => onChange?.(Math.round((low + x * width) / STEP) * STEP))
  const bins = Array.from({ length: BINS }, (_, index) => ({
    from: low + (index * width) / BINS,
    good: 0,
    spam: 0,
  }))
  for (const { after } of result.messages) {
    // A bar ends on its upper bound, as good mail does on the threshold.
    const bin = bins[Math.max(0, Math.min(BINS - 1, Math.ceil(((after.score - low) / width) * BINS) - 1))]
    if (bin) bin[(isStale ? after.score > threshold : after.verdict !== 'good') ? 'spam' : 'good']++
  }
  const tallest = Math.max(...bins.map(({ good, spam }) => good + spam))
  const total = (kind: 'good' | 'spam'): number => bins.reduce((sum, bin) => sum + bin[kind], 0)
  const at = (score: number): string => `${(100 * (score - low)) / width}%`
  const marks = [0, 1, 2, 3].map((third) => low + (third * width) / 3)

  return (
    <div>
      <Group gap={6} mb="xs">
        <Text size="sm" fw={600} mr="auto">
          Spam threshold: {threshold}
          {threshold !== result.threshold.before && ` (now ${result.threshold.before})`}
        </Text>
        <Group gap={6} wrap="nowrap">
          <ColorSwatch color={GOOD} size={10} withShadow={false} />
          <Text size="sm">{total('good')} good</Text>
          <ColorSwatch color={SPAM} size={10} withShadow={false} ml="xs" />
          <Text size="sm">{total('spam')} spam</Text>
        </Group>
      </Group>
      <div className={classes.frame}>
        <div
          ref={ref}
          className={classes.plot}
          data-draggable={Boolean(onChange)}
          role="img"
          aria-label="Messages by score"
        >
          {bins.map(({ from, good, spam }) => (
            <div
              key={from}
              className={classes.bar}
              title={`${good + spam} around ${Math.round(from)}`}
              style={{ height: `${100 * Math.sqrt((good + spam) / tallest)}%` }}
            >
              <div style={{ flex: spam, background: SPAM }} />
              <div style={{ flex: good, background: GOOD }} />
            </div>
          ))}
          <div className={classes.now} style={{ left: at(result.threshold.before) }} />
          <div className={classes.line} style={{ left: at(threshold) }} />
        </div>
        <Slider
          thumbLabel="Spam threshold"
          label={null}
          min={low}
          max={low + width}
          step={STEP}
          thumbSize={22}
          mx={-8}
          mb="lg"
          value={threshold}
          disabled={!onChange}
          onChange={(value) => onChange?.(value)}
          marks={marks.map((value, index) => ({ value, label: `${['≤', '', '', '≥'][index]}${value}` }))}
          styles={{ markLabel: { color: 'var(--mantine-color-dimmed)' } }}
        />
      </div>
    </div>
  )
}
