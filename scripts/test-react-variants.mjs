// Runs the React tests through React Compiler, and on the oldest React that the peer range admits.
// Usage: node scripts/test-react-variants.mjs [compiler | oldest] [vitest arguments ...]
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('../', import.meta.url))
const cache = `${root}.cache/react-variants`
const manifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))

function vitest(cwd, args, env) {
  const command = [`${root}node_modules/vitest/vitest.mjs`, 'run', ...args]
  const config = ['--config', 'test/react/support/variants.config.ts']
  const options = { cwd, stdio: 'inherit', env: { ...process.env, ...env } }
  return spawnSync(process.execPath, [...command, ...config], options).status === 0
}

function compiler(args) {
  const log = `${cache}/compiler.log`
  writeFileSync(log, '')
  const passed = vitest(root, args, { COMPILER_LOG: log })
  const lines = new Set(readFileSync(log, 'utf8').split('\n').filter(Boolean))
  const compiled = [...lines].filter((line) => JSON.parse(line).kind === 'CompileSuccess')
  console.log(`React Compiler compiled ${compiled.length} components and hooks`)
  return passed && compiled.length > 0
}

/** Tests a copy of the sources, so that every import of React finds the old one beside it first. */
function oldest(args) {
  const { peerDependencies } = manifest(root)
  const version = peerDependencies.react.match(/\d+\.\d+\.\d+/)[0]
  const folder = `${cache}/${version}`
  mkdirSync(folder, { recursive: true })
  const wanted = {
    react: version,
    'react-dom': version,
  }
  writeFileSync(`${folder}/package.json`, JSON.stringify({ type: 'module', dependencies: wanted }))
  const install = 'npm install --prefer-offline --ignore-scripts --no-audit --no-fund'
  if (spawnSync(install, { cwd: folder, stdio: 'inherit', shell: true }).status !== 0) return false

  for (const path of ['lib', 'dist', 'test', 'tsconfig.json']) {
    rmSync(`${folder}/${path}`, { recursive: true, force: true })
    if (existsSync(root + path)) cpSync(root + path, `${folder}/${path}`, { recursive: true })
  }
  return vitest(folder, args, { REACT_VERSION: version })
}

const variants = { compiler, oldest }
const args = process.argv.slice(2)
const names = Object.hasOwn(variants, args[0]) ? [args.shift()] : Object.keys(variants)
mkdirSync(cache, { recursive: true })
for (const name of names) {
  console.log(`\nReact tests: ${name}`)
  if (!variants[name](args)) process.exitCode = 1
}
