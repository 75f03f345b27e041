// Compiles lib/ one file to one file, so that a bundler drops whatever an app does not import.
import { execFileSync } from 'node:child_process'
import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

process.chdir(fileURLToPath(new URL('.', import.meta.url)))
rmSync('dist', { recursive: true, force: true })

const entryPoints = readdirSync('lib', { recursive: true })
  .filter((file) => /\.tsx?$/.test(file))
  .map((file) => join('lib', file))

for (const format of ['esm', 'cjs']) {
  await build({
    entryPoints,
    outbase: 'lib',
    outdir: `dist/${format}`,
    format,
    // For "browser", esbuild would settle NODE_ENV now; that is the app's bundler's to do.
    platform: format === 'cjs' ? 'node' : 'neutral',
    target: 'es2022',
    sourcemap: true,
  })
}

const declarations = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly']
execFileSync(
  process.execPath,
  ['node_modules/typescript/bin/tsc', ...declarations, '--outDir', 'dist/esm'],
  { stdio: 'inherit' },
)
cpSync('dist/esm', 'dist/cjs', { recursive: true, filter: (path) => !/\.js(\.map)?$/.test(path) })
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n')
