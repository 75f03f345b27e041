// Runs the React tests in one of two other settings. See scripts/test-react-variants.mjs.
import { appendFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { transformAsync } from '@babel/core'
import { defineConfig } from 'vitest/config'
import { inNode, resolve } from '../../support/shared-config.ts'

const { COMPILER_LOG } = process.env

/** Puts the tests' components through React Compiler, and logs what became of each. */
const compiler = {
  name: 'react-compiler',
  enforce: 'pre',
  async transform(source, filename) {
    if (!/\/test\/react\/.*\.tsx$/.test(filename)) return undefined
    const logEvent = (_, { kind, fnName }) =>
      appendFileSync(COMPILER_LOG, `${JSON.stringify({ kind, name: fnName, filename })}\n`)
    const { code, map } = await transformAsync(source, {
      filename,
      sourceMaps: true,
      configFile: false,
      parserOpts: { plugins: ['jsx', 'typescript'] },
      // Outlining would lift a function out of the test whose variables it uses.
      plugins: [
        [
          'react-compiler',
          { logger: { logEvent }, environment: { enableFunctionOutlining: false } },
        ],
      ],
    })
    return { code, map }
  },
}

export default defineConfig({
  root: fileURLToPath(new URL('../../../', import.meta.url)),
  plugins: COMPILER_LOG ? [compiler] : [],
  resolve,
  test: {
    include: ['test/react/**/*.test.{ts,tsx}'],
    restoreMocks: true,
    unstubGlobals: true,
    ...inNode,
  },
})
