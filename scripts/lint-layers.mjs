// The layers of lib/, and the oxlint rule that keeps imports to them. .oxlintrc.json loads this.
import { posix, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The core's folders, lowest first. Its top-level files stand above them all. */
const CORE = ['support', 'cells', 'requests', 'writes', 'features', 'definitions']
/** Top-level files that stand with `support`, so that all of the core may import them. */
const LEAVES = ['options', 'query-key']

const binding = ['core/', 'signals/']
const addOn = ['core/extension.js', 'core/index.js', 'core/support/']

/** What each folder of lib/ may import besides itself: `paths` in lib/, and `packages`. */
const LAYERS = {
  core: { paths: [], packages: ['devalue'] },
  signals: { paths: ['core/'] },
  react: { paths: [...binding, 'ssr/'], packages: ['react', 'react-dom'] },
  next: { paths: ['core/', 'react/', 'ssr/'], packages: ['next', 'react', 'react-dom'] },
  solid: { paths: binding, packages: ['solid-js'] },
  solid2: { paths: binding, packages: ['solid-js', '@solidjs/web'] },
  svelte: { paths: binding, packages: ['svelte'] },
  preact: { paths: binding, packages: ['preact', '@preact/signals'] },
  vue: { paths: binding, packages: ['vue'] },
  http: { paths: addOn, packages: ['eventsource-parser'] },
  ssr: { paths: addOn },
  persist: { paths: addOn },
  devtools: { paths: addOn },
  offline: { paths: [...addOn, 'persist/storage.js'] },
}
const PACKAGES_FOR_ALL = ['@preact/signals-core', '@standard-schema/spec']

const lib = fileURLToPath(new URL('../lib/', import.meta.url))

/** How high a file stands in the core. A folder that CORE does not list gets -1. */
function heightOf(path) {
  const [, folder, file] = path.split('/')
  if (file) return CORE.indexOf(folder)
  return LEAVES.includes(posix.parse(path).name) ? 0 : CORE.length
}

/** Says why the file at `from`, a path in lib/, may not import `source`, if it may not. */
function objection(from, source, isTypeOnly) {
  const [folder] = from.split('/')
  if (!Object.hasOwn(LAYERS, folder)) return `lib/${folder} has no layer yet`
  const { paths, packages = [] } = LAYERS[folder]

  if (!source.startsWith('.')) {
    const allowed = [...PACKAGES_FOR_ALL, ...packages]
    if (allowed.some((name) => `${source}/`.startsWith(`${name}/`))) return undefined
    return `Of packages, lib/${folder} may import only ${allowed.join(', ')}`
  }

  const to = posix.join(posix.dirname(from), source)
  const allowed = [`${folder}/`, ...paths]
  if (!allowed.some((path) => to.startsWith(path))) {
    return `lib/${folder} may import only ${allowed.join(', ')}`
  }

  if (folder !== 'core' || isTypeOnly) return undefined
  const unlisted = [from, to].find((path) => heightOf(path) < 0)
  if (unlisted) return `lib/${posix.dirname(unlisted)} has no layer yet`
  if (heightOf(to) <= heightOf(from)) return undefined
  return `Only types may be imported from higher up (${CORE.join(' < ')} < top-level files)`
}

const imports = {
  create(context) {
    const from = relative(lib, context.filename).replaceAll(sep, '/')
    function check({ type, source, importKind, exportKind }) {
      if (typeof source?.value !== 'string') return
      const isTypeOnly = type === 'TSImportType' || (importKind ?? exportKind) === 'type'
      const reason = objection(from, source.value, isTypeOnly)
      if (!reason) return
      context.report({ node: source, message: `${reason}. See scripts/lint-layers.mjs.` })
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    }
  },
}

export default { meta: { name: 'layers' }, rules: { imports } }
