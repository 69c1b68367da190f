import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { defineConfig } from '@playwright/test'

// The headless shell is the same engine without the browser's own pages, and takes less of the processor.
const candidates = ['chromium-headless-shell', 'chromium', 'chromium-browser'].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
)

export default defineConfig({
  testMatch: '*.spec.js',
  timeout: 90_000,
  expect: { timeout: 20_000 },
  workers: 2,
  forbidOnly: true,
  reporter: 'list',
  outputDir: '../test-results',
  use: {
    contextOptions: { reducedMotion: 'reduce' },
    launchOptions: {
      executablePath: process.env.CHROMIUM_PATH ?? candidates.find(existsSync),
      // The browser resolves no name, so that it can reach nothing but the gateway on loopback.
      args: [
        '--disable-background-networking',
        '--disable-quic',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    },
  },
})
