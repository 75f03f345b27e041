import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { compileScript, parse } from 'vue/compiler-sfc'
import { solidPlugin, sveltePlugin } from '../../../scripts/compilers.mjs'
import { solid2Plugin } from '../../../scripts/solid2.mjs'

const file = (path) => fileURLToPath(new URL(path, import.meta.url))
const common = { bundle: true, format: 'esm', jsx: 'automatic', tsconfigRaw: {} }

/** Compiles .vue components that have a `<script setup>` and no styles. */
function vuePlugin() {
  return {
    name: 'vue',
    setup({ onLoad, initialOptions }) {
      initialOptions.define = {
        __VUE_OPTIONS_API__: 'false',
        __VUE_PROD_DEVTOOLS__: 'false',
        __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
      }
      onLoad({ filter: /\.vue$/ }, async ({ path }) => {
        const { descriptor } = parse(await readFile(path, 'utf8'), { filename: path })
        return { contents: compileScript(descriptor, { id: path, inlineTemplate: true }).content }
      })
    },
  }
}

/** The pages that need more than esbuild, by entry file. */
const COMPILERS = {
  'solid.jsx': () => solidPlugin({ filter: /\.jsx$/ }),
  'solid2.jsx': solid2Plugin,
  'svelte.js': sveltePlugin,
  'vue.js': vuePlugin,
}

const scripts = new Map()

/** A page's script, which is built on first use. "cellquery" resolves to the built package. */
export async function scriptFor({ entry }) {
  if (!scripts.has(entry)) {
    const plugins = entry in COMPILERS ? [COMPILERS[entry]()] : []
    const entryPoints = [file(`../pages/${entry}`)]
    scripts.set(entry, await build({ ...common, entryPoints, plugins, write: false }))
  }
  return scripts.get(entry).outputFiles[0].text
}

export function styleSheet() {
  return readFile(file('../common/style.css'))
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
