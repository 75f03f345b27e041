// Runs the React tests through React Compiler, and on the oldest React that the peer range admits.
// Usage: node scripts/test-react-variants.mjs [compiler | oldest] [vitest arguments ...]
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { copySourcesTo, installInCache, oldestPeer, root, vitest } from './other-versions.mjs'

const CONFIG = 'test/react/support/variants.config.ts'
const cache = `${root}.cache/react-variants`

function compiler(args) {
  const log = `${cache}/compiler.log`
  writeFileSync(log, '')
  const passed = vitest(CONFIG, args, { env: { COMPILER_LOG: log } })
  const lines = new Set(readFileSync(log, 'utf8').split('\n').filter(Boolean))
  const compiled = [...lines].filter((line) => JSON.parse(line).kind === 'CompileSuccess')
  console.log(`React Compiler compiled ${compiled.length} components and hooks`)
  return passed && compiled.length > 0
}

function oldest(args) {
  const version = oldestPeer('react')
  const folder = installInCache(`react-variants/${version}`, {
    react: version,
    'react-dom': version,
  })
  copySourcesTo(folder)
  return vitest(CONFIG, args, { cwd: folder, env: { REACT_VERSION: version } })
}

const variants = { compiler, oldest }
const args = process.argv.slice(2)
const names = Object.hasOwn(variants, args[0]) ? [args.shift()] : Object.keys(variants)
mkdirSync(cache, { recursive: true })
for (const name of names) {
  console.log(`\nReact tests: ${name}`)
  if (!variants[name](args)) process.exitCode = 1
}
