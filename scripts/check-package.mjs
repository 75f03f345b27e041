// Installs the package outside the checkout, from a tarball and from a git URL, and uses it there.
// The git install takes the last commit, not the working tree.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const scratch = mkdtempSync(join(tmpdir(), 'cellquery-package-'))

function run(cwd, command, ...args) {
  // A script that the library keeps alive fails here.
  execFileSync(command, args, { cwd, stdio: ['ignore', 'inherit', 'inherit'], timeout: 600_000 })
}

const pinned = (...names) => names.map((name) => `${name}@${manifest.devDependencies[name]}`)

function useFrom(name, source) {
  console.log(`Installing from ${name}`)
  const app = join(scratch, name)
  mkdirSync(app)
  writeFileSync(join(app, 'package.json'), '{ "private": true }')
  cpSync('scripts/package-check', app, { recursive: true })
  const use = (script) => {
    for (const format of ['import', 'require']) run(app, process.execPath, script, format)
  }

  const install = (...specs) => run(app, 'npm', 'install', '--loglevel=error', ...specs)

  // No framework is installed yet, so these entry points cannot be importing one.
  install(source, ...pinned('@preact/signals-core'))
  use('without-frameworks.mjs')
  install(...pinned('solid-js', 'svelte'))
  use('with-solid-and-svelte.mjs')
  install(...pinned('preact', '@preact/signals', 'preact-render-to-string', 'vue'))
  use('with-preact-and-vue.mjs')
  install(...pinned('react', 'react-dom'))
  use('with-react.mjs')
}

try {
  run('.', 'npm', 'pack', '--silent', '--pack-destination', scratch)
  const tarball = join(scratch, `${manifest.name}-${manifest.version}.tgz`)
  run('.', 'npx', 'publint', '--strict', tarball)
  run('.', 'npx', 'attw', '--format', 'table-flipped', tarball)
  useFrom('tarball', tarball)
  useFrom('git', `git+${pathToFileURL(process.cwd()).href}`)
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
