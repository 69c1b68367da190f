import { type CSSVariablesResolver, createTheme, DEFAULT_THEME } from '@mantine/core'

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: { light: 8, dark: 7 },
  defaultRadius: 'md',
  respectReducedMotion: true,
  headings: { fontWeight: '650' },
  components: {
    // The placeholder is an element that a menu may not hold.
    Menu: { defaultProps: { withInitialFocusPlaceholder: false } },
    Notification: { defaultProps: { closeButtonProps: { 'aria-label': 'Dismiss' } } },
  },
})

const onTints = Object.keys(DEFAULT_THEME.colors).map((colour) => [
  `--mantine-color-${colour}-light-color`,
  `color-mix(in srgb, var(--mantine-color-${colour}-9) 65%, black)`,
])

/** Mantine's own dimmed text, and its text on tints, fall short of WCAG's 4.5 to 1. */
export const readableColours: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...Object.fromEntries(onTints),
    '--mantine-color-error': '#c92a2a',
    '--mantine-color-dimmed': '#5c646c',
    '--postern-sunken': '#f6f7f9',
  },
  dark: {
    '--mantine-color-error': '#ff8787',
    '--mantine-color-dimmed': '#adb1b6',
    '--postern-sunken': '#1d1d1d',
  },
})
