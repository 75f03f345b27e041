// Runs the packed package where people deploy it. Each folder of test/hosts with a check.mjs is a check.
// Usage: node scripts/test-hosts.mjs [name ...]
import { execFileSync, spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('../', import.meta.url))
const source = join(root, 'test/hosts')
const app = join(root, '.cache/hosts')

const known = readdirSync(source).filter((name) => existsSync(join(source, name, 'check.mjs')))
const names = process.argv.length > 2 ? process.argv.slice(2) : known
for (const name of names) {
  if (known.includes(name)) continue
  console.error(`There is no check named "${name}". Pass any of: ${known.join(', ')}`)
  process.exit(2)
}

function npm(cwd, ...args) {
  execFileSync('npm', [...args, '--loglevel=error'], {
    cwd,
    stdio: ['ignore', 'ignore', 'inherit'],
  })
}

/** Copies the checks afresh, and installs the hosts unless this lock file is installed already. */
function install() {
  mkdirSync(app, { recursive: true })
  for (const name of readdirSync(app)) {
    if (name !== 'node_modules') rmSync(join(app, name), { recursive: true })
  }
  cpSync(source, app, { recursive: true })

  const flags = ['--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund']
  const lock = join(app, 'package-lock.json')
  const installed = join(app, 'node_modules/.installed-lock.json')
  if (!existsSync(installed) || !readFileSync(installed).equals(readFileSync(lock))) {
    npm(app, 'ci', ...flags)
    cpSync(lock, installed)
  }

  npm(root, 'pack', '--pack-destination', app)
  const tarball = readdirSync(app).find((name) => name.endsWith('.tgz'))
  // npm would keep an earlier copy, which has the same version.
  rmSync(join(app, 'node_modules/cellquery'), { recursive: true, force: true })
  npm(app, 'install', '--no-save', ...flags, `./${tarball}`)
}

install()
const failed = names.filter((name) => {
  console.log(`\nHost: ${name}`)
  const args = ['--expose-gc', '--test-reporter=spec', 'check.mjs']
  const options = { cwd: join(app, name), stdio: 'inherit', timeout: 600_000 }
  return spawnSync(process.execPath, args, options).status !== 0
})
if (failed.length > 0) {
  console.error(`\nFailed: ${failed.join(', ')}`)
  process.exitCode = 1
}
