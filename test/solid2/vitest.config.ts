// These files are named .spec.ts, which `npm test` leaves out. See scripts/test-solid2.mjs.
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import { resolve } from '../support/shared-config.ts'

export default defineConfig({
  root: fileURLToPath(new URL('../../', import.meta.url)),
  resolve,
  test: {
    include: ['test/{conformance,solid2}/*.spec.ts'],
    restoreMocks: true,
    unstubGlobals: true,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 15_000 } },
  },
})
