// Solid 2 for the checkout's tests and examples. Its renderer cannot be installed beside Solid 1.9,
// so it lives in .cache/solid2 and is installed on first use.
import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { installInCache } from './other-versions.mjs'

/** Installs the Solid that lib/solid2 is type-checked against, with its renderer and compiler. */
export function installSolid2() {
  const { version } = createRequire(import.meta.url)('solid-js-2/package.json')
  return installInCache('solid2', {
    'solid-js': version,
    '@solidjs/web': '2.0.4',
    '@solidjs/compiler': '2.0.3',
  })
}

/**
 * An esbuild plugin that compiles the files matching `filter` as Solid 2 JSX, and resolves every
 * import of Solid to Solid 2, so Solid 1.9 needs a build of its own. Other options go to the
 * compiler, such as `{ generate: 'ssr', hydratable: true }`.
 */
export function solid2Plugin({ filter = /\.jsx$/, ...options } = {}) {
  const resolveDir = installSolid2()
  const { transform } = createRequire(resolveDir)('@solidjs/compiler')
  return {
    name: 'solid2',
    setup(build) {
      build.onResolve({ filter: /^(solid-js|@solidjs\/web)($|\/)/ }, ({ path, kind, pluginData }) =>
        pluginData === resolveDir
          ? undefined
          : build.resolve(path, { kind, resolveDir, pluginData: resolveDir }),
      )
      build.onLoad({ filter }, async ({ path }) => {
        const { code } = transform(await readFile(path, 'utf8'), { filename: path, ...options })
        return { contents: code, loader: path.endsWith('.tsx') ? 'ts' : 'js' }
      })
    },
  }
}
