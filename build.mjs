// Compiles lib/ one file to one file, so that a bundler drops whatever an app does not import.
import { execFileSync } from 'node:child_process'
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

process.chdir(fileURLToPath(new URL('.', import.meta.url)))
rmSync('dist', { recursive: true, force: true })

const entryPoints = readdirSync('lib', { recursive: true })
  .filter((file) => /\.tsx?$/.test(file))
  .map((file) => join('lib', file))

const common = { outbase: 'lib', target: 'es2022', sourcemap: true }
// For "browser", esbuild would settle NODE_ENV now; that is the app's bundler's to do.
const esm = { ...common, format: 'esm', platform: 'neutral', outdir: 'dist/esm' }
const cjs = { ...common, format: 'cjs', platform: 'node', outdir: 'dist/cjs' }

// devalue is ESM only, which Jest cannot require. Its one importer therefore gets a copy in CommonJS.
const codec = join('lib', 'core', 'support', 'codec.ts')
const licence = readFileSync('node_modules/devalue/LICENSE', 'utf8')
const onlyDevalue = {
  name: 'only-devalue',
  setup(plugin) {
    plugin.onResolve({ filter: /./ }, ({ importer, path }) =>
      importer.endsWith(codec) && path !== 'devalue' ? { path, external: true } : undefined,
    )
  },
}

await build({ ...esm, entryPoints })
await build({ ...cjs, entryPoints: entryPoints.filter((file) => file !== codec) })
await build({
  ...cjs,
  entryPoints: [codec],
  bundle: true,
  plugins: [onlyDevalue],
  // Otherwise the output would name the real folder of a linked node_modules.
  preserveSymlinks: true,
  banner: { js: `/*! This file includes devalue, under this licence:\n\n${licence}*/` },
})

const declarations = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly']
// lib/solid2 is a project of its own, since "solid-js" means another version there.
for (const project of ['lib/solid2', '.']) {
  execFileSync(
    process.execPath,
    ['node_modules/typescript/bin/tsc', '-p', project, ...declarations, '--outDir', 'dist/esm'],
    { stdio: 'inherit' },
  )
}
cpSync('dist/esm', 'dist/cjs', { recursive: true, filter: (path) => !/\.js(\.map)?$/.test(path) })
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n')
