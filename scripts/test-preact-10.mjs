// Runs the Preact tests on Preact 10: with the oldest versions that the peer ranges admit, and with
// the newest Preact 10.
// Usage: node scripts/test-preact-10.mjs [oldest | newest] [vitest arguments ...]
import {
  copySourcesTo,
  installInCache,
  manifestOf,
  oldestPeer,
  root,
  vitest,
} from './other-versions.mjs'

const { devDependencies } = manifestOf(root)
const peers = ['preact', '@preact/signals', '@preact/signals-core']
const versionsBy = (choose) => Object.fromEntries(peers.map((name) => [name, choose(name)]))
const variants = {
  oldest: versionsBy(oldestPeer),
  newest: { ...versionsBy((name) => devDependencies[name]), preact: '10' },
}

function passes(name, args) {
  const renderer = 'preact-render-to-string'
  const dependencies = { ...variants[name], [renderer]: devDependencies[renderer] }
  const folder = installInCache(`preact-10/${name}`, dependencies)
  const installed = peers.map(
    (peer) => `${peer} ${manifestOf(`${folder}node_modules/${peer}`).version}`,
  )
  console.log(`\nPreact tests: ${installed.join(', ')}`)
  copySourcesTo(folder)
  return vitest('test/preact/preact-10.config.ts', args, { cwd: folder })
}

const args = process.argv.slice(2)
const names = Object.hasOwn(variants, args[0]) ? [args.shift()] : Object.keys(variants)
if (names.map((name) => passes(name, args)).includes(false)) process.exitCode = 1
