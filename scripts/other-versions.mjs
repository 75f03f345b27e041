// For testing against versions of a dependency other than the checkout's own. They go in .cache/.
import { execSync, spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

/** The checkout's folder, with a slash at the end. */
export const root = fileURLToPath(new URL('../', import.meta.url))

/** The package.json in a folder. */
export const manifestOf = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))

/** The oldest version that the package's range for a peer admits. */
export const oldestPeer = (name) =>
  manifestOf(root).peerDependencies[name].match(/\d+\.\d+\.\d+/)[0]

/** Installs `dependencies` in a folder of .cache/, unless they are there already. Returns the folder. */
export function installInCache(name, dependencies, flags = '--ignore-scripts') {
  const folder = `${root}.cache/${name}/`
  const manifest = JSON.stringify({ private: true, type: 'module', dependencies })
  const installed = `${folder}node_modules/.installed.json`
  if (existsSync(installed) && readFileSync(installed, 'utf8') === manifest) return folder
  mkdirSync(folder, { recursive: true })
  writeFileSync(`${folder}package.json`, manifest)
  const command = `npm install --prefer-offline --no-audit --no-fund --loglevel=error ${flags}`
  execSync(command, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] })
  writeFileSync(installed, manifest)
  return folder
}

/** Copies the sources and tests to `folder`, so that their imports find its packages first. */
export function copySourcesTo(folder) {
  for (const path of ['lib', 'dist', 'test', 'tsconfig.json']) {
    rmSync(folder + path, { recursive: true, force: true })
    if (existsSync(root + path)) cpSync(root + path, folder + path, { recursive: true })
  }
}

/** Runs the checkout's Vitest, and tells whether the tests passed. */
export function vitest(config, args, { cwd = root, env, node = process.execPath } = {}) {
  const command = [`${root}node_modules/vitest/vitest.mjs`, 'run', ...args, '--config', config]
  const options = { cwd, stdio: 'inherit', env: { ...process.env, ...env } }
  const { status, error } = spawnSync(node, command, options)
  if (error) throw error
  return status === 0
}
