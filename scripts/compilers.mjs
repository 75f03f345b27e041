// esbuild plugins that run Solid's and Svelte's own compilers.
import { readFile } from 'node:fs/promises'
import { transformFileAsync } from '@babel/core'
import typescript from '@babel/preset-typescript'
import solidPreset from 'babel-preset-solid'
import { compile, compileModule } from 'svelte/compiler'

/**
 * Compiles the files that match `filter` as Solid JSX. Other options go to babel-preset-solid, such
 * as `{ generate: 'ssr', hydratable: true }`.
 */
export function solidPlugin({ filter = /\.[jt]sx$/, ...options } = {}) {
  return {
    name: 'solid',
    setup(build) {
      build.onLoad({ filter }, async ({ path }) => {
        // The library's own JSX is React's.
        if (/[\\/]lib[\\/]react[\\/]/.test(path)) return undefined
        const { code } = await transformFileAsync(path, {
          babelrc: false,
          configFile: false,
          sourceMaps: 'inline',
          presets: [[solidPreset, options], typescript],
        })
        return { contents: code, loader: 'js' }
      })
    },
  }
}

/**
 * Compiles .svelte components, with their styles injected, and .svelte.js modules. Options go to the
 * compiler, such as `{ generate: 'server' }`.
 */
export function sveltePlugin(options = {}) {
  return {
    name: 'svelte',
    setup(build) {
      build.onLoad({ filter: /\.svelte(\.js)?$/ }, async ({ path }) => {
        const source = await readFile(path, 'utf8')
        const { js, warnings } = path.endsWith('.js')
          ? compileModule(source, { filename: path, ...options })
          : compile(source, { filename: path, css: 'injected', ...options })
        return {
          contents: `${js.code}\n//# sourceMappingURL=${js.map.toUrl()}`,
          loader: 'js',
          warnings: warnings.map(({ message, start }) => ({
            text: message,
            location: { file: path, line: start?.line, column: start?.column },
          })),
        }
      })
    },
  }
}
