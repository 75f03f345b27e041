// Runs the Preact tests on Preact 10: with the oldest versions that the peer ranges admit, and with
// the newest Preact 10.
// Usage: node scripts/test-preact-10.mjs [oldest | newest] [vitest arguments ...]
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('../', import.meta.url))
const manifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))
const { peerDependencies, devDependencies } = manifest(root)

const peers = ['preact', '@preact/signals', '@preact/signals-core']
const versionsBy = (choose) => Object.fromEntries(peers.map((name) => [name, choose(name)]))
const variants = {
  oldest: versionsBy((name) => peerDependencies[name].match(/\d+\.\d+\.\d+/)[0]),
  newest: { ...versionsBy((name) => devDependencies[name]), preact: '10' },
}

/** Tests a copy of the sources, so that every import of Preact finds the old one beside it first. */
function passes(name, args) {
  const folder = `${root}.cache/preact-10/${name}`
  const run = (command, ...rest) =>
    spawnSync(command, rest, { cwd: folder, stdio: 'inherit', shell: !rest.length }).status === 0

  const renderer = 'preact-render-to-string'
  const dependencies = { ...variants[name], [renderer]: devDependencies[renderer] }
  mkdirSync(folder, { recursive: true })
  writeFileSync(`${folder}/package.json`, JSON.stringify({ type: 'module', dependencies }))
  if (!run('npm install --prefer-offline --ignore-scripts --no-audit --no-fund')) return false
  const installed = peers.map(
    (peer) => `${peer} ${manifest(`${folder}/node_modules/${peer}`).version}`,
  )
  console.log(`\nPreact tests: ${installed.join(', ')}`)

  for (const path of ['lib', 'dist', 'test', 'tsconfig.json']) {
    rmSync(`${folder}/${path}`, { recursive: true, force: true })
    if (existsSync(root + path)) cpSync(root + path, `${folder}/${path}`, { recursive: true })
  }
  const vitest = [`${root}node_modules/vitest/vitest.mjs`, 'run', ...args]
  return run(process.execPath, ...vitest, '--config', 'test/preact/preact-10.config.ts')
}

const args = process.argv.slice(2)
const names = Object.hasOwn(variants, args[0]) ? [args.shift()] : Object.keys(variants)
if (names.map((name) => passes(name, args)).includes(false)) process.exitCode = 1
