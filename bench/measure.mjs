// Runs one suite for one library, as a production bundle, in a process or a browser of its own.
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { launchChromium } from '../scripts/chromium.mjs'

const here = fileURLToPath(new URL('.', import.meta.url))

function bundle(suite, library, options) {
  const contents = `
    import { run } from './${suite}-workloads.mjs'
    import * as library from './libraries/${library}.mjs'
    export const measure = () => run(library)`
  return build({
    stdin: { contents, resolveDir: here },
    bundle: true,
    format: 'esm',
    define: { 'process.env.NODE_ENV': '"production"', __VUE_PROD_DEVTOOLS__: 'false' },
    external: ['node:*'],
    logLevel: 'error',
    ...options,
  })
}

export async function inNode(suite, library) {
  const outfile = `${here}../.cache/bench/${suite}-${library}.mjs`
  await bundle(suite, library, { outfile })
  const dom = `
    const { Window } = await import('happy-dom')
    const window = new Window()
    Object.assign(globalThis, { window, document: window.document })
    // Node 21 and later have a navigator that cannot be assigned to.
    Object.defineProperty(globalThis, 'navigator', { value: window.navigator })
    globalThis.addEventListener = window.addEventListener.bind(window)`
  const script = `${suite === 'react' ? dom : ''}
    const { measure } = await import(process.argv[1])
    console.log(JSON.stringify(await measure()))
    process.exit()`
  const flags = ['--expose-gc', '--input-type=module', '--eval', script, outfile]
  const stdio = ['ignore', 'pipe', 'inherit']
  return JSON.parse(execFileSync(process.execPath, flags, { cwd: here, stdio }))
}

export async function inChromium(suite, library) {
  const { outputFiles } = await bundle(suite, library, { write: false })
  const server = createServer((request, response) => {
    const isScript = request.url === '/bench.js'
    // An isolated page gets a finer clock.
    response.writeHead(200, {
      'content-type': isScript ? 'text/javascript' : 'text/html',
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    })
    response.end(isScript ? outputFiles[0].text : '<!doctype html>')
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const browser = await launchChromium(['--js-flags=--expose-gc'])
  try {
    const page = await browser.newPage()
    await page.goto(`http://127.0.0.1:${server.address().port}/`)
    const figures = await page.evaluate(`import('/bench.js').then(({ measure }) => measure())`)
    return { ...figures, version: browser.version() }
  } finally {
    await browser.close()
    server.close()
  }
}
