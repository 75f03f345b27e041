// Shared with the Svelte tests.
import { afterAll, onTestFinished, vi } from 'vitest'
import { builtinEnvironments } from 'vitest/runtime'
import { build } from 'esbuild'
import { aliases } from '../support/aliases.ts'
import { flush, manualFetcher } from '../support/async.ts'

/**
 * Compiles a fixture with a framework's real compiler and runs it here. Bundling also picks the
 * framework's browser or server build, which the test runner would not.
 */
export async function load(file, plugin, options = {}) {
  const { outputFiles } = await build({
    entryPoints: [file],
    bundle: true,
    write: false,
    format: 'cjs',
    alias: aliases,
    conditions: ['development'],
    supported: { 'dynamic-import': false },
    plugins: [plugin],
    ...options,
  })
  const module = { exports: {} }
  // oxlint-disable-next-line typescript/no-implied-eval
  new Function('module', 'require', outputFiles[0].text)(module, process.getBuiltinModule)
  return module.exports
}

/** `load`, with a DOM. It is set up here because the bundling has to run as plain Node code. */
export async function loadInDom(file, plugin, options) {
  const { teardown } = await builtinEnvironments['happy-dom'].setup(globalThis, {})
  // The next file runs in this process too.
  afterAll(() => teardown(globalThis))
  return load(file, plugin, options)
}

/** An instance whose requests are settled by hand, on a fake clock, and a way to mount over it. */
export function setUp({ mount, createQuery }) {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher })
  return {
    query,
    calls,
    mount(props) {
      const target = document.createElement('div')
      const app = mount(target, { query, ...props })
      onTestFinished(app.unmount)
      return Object.assign(app, { text: () => flush().then(() => target.textContent.trim()) })
    },
  }
}
