import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { launchChromium } from '../../../scripts/chromium.mjs'
import { aliases } from '../../support/aliases.ts'
import { serve } from '../../support/server.ts'

/**
 * Runs one Chromium for a test file. Returns a function that makes a fresh profile for a test, whose
 * pages are tabs of one user. An uncaught error in any of them fails the test.
 */
export function withChromium() {
  let browser
  beforeAll(async () => {
    browser = await launchChromium()
  })
  afterAll(() => browser.close())

  return async function newProfile(options) {
    const context = await browser.newContext(options)
    const errors = []
    context.on('weberror', (event) => errors.push(event.error()))
    onTestFinished(async () => {
      await context.close()
      expect(errors).toEqual([])
    })
    return context
  }
}

/** Bundles the module at a file URL for the browser. `options` go to esbuild. */
export async function bundle(entry, options = {}) {
  const result = await build({
    entryPoints: [fileURLToPath(entry)],
    bundle: true,
    write: false,
    format: 'esm',
    jsx: 'automatic',
    alias: aliases,
    define: { 'process.env.NODE_ENV': '"development"' },
    ...options,
  })
  return result.outputFiles[0].text
}

/** Serves a page with an empty `#root` that runs `script`. Paths under /api/ go to `api`. */
export function servePage(script, api) {
  return serve((request, response) => {
    if (request.url.startsWith('/api/')) return api(request, response)
    const isScript = request.url === '/app.js'
    response.setHeader('content-type', `text/${isScript ? 'javascript' : 'html'}; charset=utf-8`)
    response.end(
      isScript
        ? script
        : '<!doctype html><link rel="icon" href="data:,"><div id="root"></div><script type="module" src="/app.js"></script>',
    )
  })
}
