import { readFile } from 'node:fs/promises'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { solidPlugin, sveltePlugin } from '../../../scripts/compilers.mjs'
import { PAGES } from './layout.mjs'

const file = (path) => fileURLToPath(new URL(path, import.meta.url))
const common = { bundle: true, format: 'esm', jsx: 'automatic', tsconfigRaw: {} }

/** The scripts and the style sheet, by path. "cellquery" resolves to the built package. */
export async function buildAssets() {
  const { outputFiles } = await build({
    ...common,
    entryPoints: PAGES.map(({ entry }) => file(`../pages/${entry}`)),
    outdir: 'in-memory',
    write: false,
    plugins: [solidPlugin({ filter: /\.jsx$/ }), sveltePlugin()],
  })
  return new Map([
    ...outputFiles.map(({ path, text }) => [`/${basename(path)}`, { type: 'javascript', text }]),
    ['/style.css', { type: 'css', text: await readFile(file('../common/style.css')) }],
  ])
}

/** Compiles the server's React renderer, and imports it. */
export async function buildRenderer() {
  const outfile = new URL('../../../.cache/board/render.mjs', import.meta.url)
  await build({
    ...common,
    entryPoints: [file('render.tsx')],
    outfile: fileURLToPath(outfile),
    platform: 'node',
    packages: 'external',
  })
  return import(outfile.href)
}
