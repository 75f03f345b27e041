// Compares the built package's public declarations, and all that they refer to, with test/api.txt.
// After adding to the API, run it with --update. A line that goes or changes may be a break.
import { spawnSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const SNAPSHOT = 'test/api.txt'
const DECLARATION = /^(?:export )?(?:declare )?(?:function|const|class|interface|type) (\w+)/
const LINK = /^(import|export) (?:type )?(?:\{(.*)\}|\*) from '(\..*)\.js';/

/** A declaration file's own declarations, and where each name that it imports or re-exports is. */
function parse(file) {
  const text = readFileSync(file, 'utf8').replaceAll(/^ *\/\*\*.*?\*\/\n/gms, '')
  const module = { declared: new Map(), linked: new Map(), exported: [] }
  // The compiler starts each top-level statement in the first column.
  for (const statement of text.split(/^(?=\w)/m)) {
    const [, keyword, list, path] = LINK.exec(statement) ?? []
    const [, name] = DECLARATION.exec(statement) ?? []
    if (name) {
      module.declared.set(
        name,
        (module.declared.get(name) ?? '') + statement.replace(/^export /, ''),
      )
      if (statement.startsWith('export')) module.exported.push(name)
    } else if (path) {
      const target = join(dirname(file), `${path}.d.ts`)
      for (const item of list?.match(/\w[^,]*/g) ?? parse(target).exported) {
        const [original, alias = original] = item
          .trim()
          .replace(/^type /, '')
          .split(' as ')
        module.linked.set(alias, [target, original])
        if (keyword === 'export') module.exported.push(alias)
      }
    }
  }
  return module
}

const declarations = new Map()

function collect(file, name) {
  const { declared, linked } = parse(file)
  if (linked.has(name)) return collect(...linked.get(name))
  const text = declared.get(name)
  if (!text || declarations.has(text)) return
  declarations.set(text, name)
  for (const word of new Set(text.match(/\b[A-Z]\w*/g))) collect(file, word)
}

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const entries = Object.entries(exports).flatMap(([path, { import: built }]) => {
  if (!built) return []
  const names = parse(built.types).exported.toSorted((a, b) => a.localeCompare(b, 'en'))
  for (const name of names) collect(built.types, name)
  return `// cellquery${path.slice(1)} exports\n${names.map((name) => `//   ${name}\n`).join('')}`
})
const sorted = [...declarations].toSorted(([, a], [, b]) => a.localeCompare(b, 'en'))
const api = [...entries, ...sorted.map(([text]) => text)].join('\n')

const loose = sorted.filter(([text]) => /\bany\b/.test(text)).map(([, name]) => name)
if (loose.length > 0) throw new Error(`Public types must not use "any": ${loose.join(', ')}`)

if (process.argv.includes('--update')) writeFileSync(SNAPSHOT, api)
else if (api !== readFileSync(SNAPSHOT, 'utf8')) {
  spawnSync('diff', ['-u', SNAPSHOT, '-'], { input: api, stdio: ['pipe', 'inherit', 'inherit'] })
  throw new Error('The public API changed. If nothing breaks, run `npm run check:api -- --update`.')
}
console.log(`${SNAPSHOT} matches the ${sorted.length} public declarations`)
