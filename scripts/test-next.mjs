// Builds examples/next from the packed tarball, outside the checkout, and drives it in Chromium.
// Usage: node scripts/test-next.mjs [default] [cacheComponents] [dev]
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { launchChromium } from './chromium.mjs'
import { scenarios } from './next-check/scenarios.mjs'
import { startBackEnd, Visits } from './next-check/support.mjs'

const MODES = ['default', 'cacheComponents', 'dev']
const modes = process.argv.length > 2 ? process.argv.slice(2) : MODES
if (!modes.every((mode) => MODES.includes(mode))) throw new Error(`Modes: ${MODES.join(', ')}`)

const app = mkdtempSync(join(tmpdir(), 'cellquery-next-'))
const NEXT = 'node_modules/next/dist/bin/next'

/** Not synchronous, since the back end in this process must answer while Next.js builds. */
async function run(command, args, options) {
  const child = spawn(command, args, { cwd: app, stdio: 'inherit', timeout: 900_000, ...options })
  const [status] = await once(child, 'exit')
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed`)
}

function addFile(path, text) {
  mkdirSync(dirname(join(app, path)), { recursive: true })
  writeFileSync(join(app, path), text)
}

async function install() {
  const filter = (path) => !/^(node_modules|\.next|.*\.tgz)$/.test(basename(path))
  cpSync('examples/next', app, { recursive: true, filter })
  cpSync('scripts/next-check/pages', join(app, 'app'), { recursive: true })
  addFile('app/readme/page.tsx', /^```tsx\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'))[1])

  await run('npm', ['pack', '--silent', '--pack-destination', app], { cwd: '.' })
  const tarball = readdirSync(app).find((name) => name.endsWith('.tgz'))
  const quiet = ['--loglevel=error', '--no-audit', '--no-fund', '--prefer-offline']
  await run('npm', ['ci', ...quiet])
  await run('npm', ['install', '--no-save', ...quiet, `./${tarball}`])
}

/** Starts Next.js on a free port. `output()` is all that it has printed. */
async function serve(command, env) {
  const args = [NEXT, command, '--hostname', '127.0.0.1', '--port', '0']
  const child = spawn(process.execPath, args, { cwd: app, env, stdio: ['ignore', 'pipe', 'pipe'] })
  const exited = once(child, 'exit')
  let output = ''
  const origin = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        output += text
        if (output.includes('Ready')) resolve(/http:\/\/127\.0\.0\.1:\d+/.exec(output)[0])
      })
    }
    void exited.then(() => reject(new Error(output)))
  })
  return { origin, output: () => output, stop: () => (child.kill(), exited) }
}

const tally = { passed: 0, failed: 0 }

async function check(mode, browser, backEnd) {
  const env = { ...process.env, NEXT_TELEMETRY_DISABLED: '1', API_ORIGIN: backEnd.origin }
  env.CACHE_COMPONENTS = mode === 'cacheComponents' ? '1' : ''
  rmSync(join(app, '.next'), { recursive: true, force: true })
  backEnd.reset()
  if (mode !== 'dev') await run(process.execPath, [NEXT, 'build'], { env })

  const server = await serve(mode === 'dev' ? 'dev' : 'start', env)
  try {
    for (const scenario of scenarios) {
      const { name, only = ['default', 'cacheComponents'] } = scenario
      if (!only.includes(mode)) continue
      const visits = new Visits(browser, server.origin)
      backEnd.reset()
      try {
        await scenario.test({ mode, app, server, backEnd, visits })
        visits.assertNoErrors()
        tally.passed++
        console.log(`ok      ${mode}: ${name}`)
      } catch (error) {
        tally.failed++
        console.error(
          `FAILED  ${mode}: ${name}\n`,
          error,
          visits.errors,
          server.output().slice(-2000),
        )
      }
      await visits.close()
    }
  } finally {
    backEnd.reset()
    await server.stop()
  }
}

const backEnd = await startBackEnd()
let browser
try {
  await install()
  browser = await launchChromium()
  for (const mode of modes) await check(mode, browser, backEnd)
} finally {
  await browser?.close()
  backEnd.close()
  rmSync(app, { recursive: true, force: true })
}
console.log(`${tally.passed} passed, ${tally.failed} failed`)
process.exitCode = tally.failed > 0 ? 1 : 0
