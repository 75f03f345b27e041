// Runs the Preact tests in a copy of the sources. See scripts/test-preact-10.mjs.
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import { inNode, resolve } from '../support/shared-config.ts'

export default defineConfig({
  root: fileURLToPath(new URL('../../', import.meta.url)),
  resolve,
  test: {
    include: ['test/preact/{hooks,server}.test.ts', 'test/conformance/preact.test.ts'],
    restoreMocks: true,
    unstubGlobals: true,
    ...inNode,
  },
})
