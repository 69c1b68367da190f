import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['{apps,packages}/*/test/**/*.test.js', 'e2e/peers/*.test.js'],
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 50 } },
    // Much of the time goes to waiting on other processes.
    maxWorkers: 4,
    // Files share a worker's loaded modules and its warm shell. Each has a gateway and a database of its own.
    isolate: false,
    env: { POSTERN_DNS: 'off' },
  },
})
