// Type-checks each ts and tsx block of the manual, as a module of its own, against the built package.
// A `<!-- prelude ... -->` comment holds declarations for the blocks after it on that page.
// Usage: node scripts/check-docs.mjs [page.md ...]
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'

const given = process.argv.slice(2)
const docs = readdirSync('docs').filter((name) => name.endsWith('.md'))
const pages = given.length > 0 ? given : ['README.md', ...docs.map((name) => `docs/${name}`)]

// Inside the checkout, "cellquery" resolves through the package's own `exports` to dist/.
mkdirSync('.cache', { recursive: true })
const folder = mkdtempSync('.cache/docs-')
const origins = []

for (const page of pages) {
  const text = readFileSync(page, 'utf8')
  let prelude = ''
  for (const match of text.matchAll(/^<!-- prelude\n(.*?)^-->|^```(tsx?)\n(.*?)^```/gms)) {
    const [, declarations, extension, code] = match
    if (declarations !== undefined) {
      prelude = declarations
      continue
    }
    // The prelude goes last, so that a line of the block keeps its number.
    writeFileSync(`${folder}/${origins.length}.${extension}`, `${code}\n${prelude}\nexport {}\n`)
    origins.push({ page, line: text.slice(0, match.index).split('\n').length })
  }
}

// Next.js is not installed here. `npm run test:next` type-checks the same calls in examples/next.
writeFileSync(`${folder}/next.d.ts`, `declare module 'next/*'\n`)

const compilerOptions = {
  strict: true,
  noEmit: true,
  target: 'esnext',
  module: 'nodenext',
  jsx: 'react-jsx',
  types: ['node'],
  skipLibCheck: true,
}
writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }))
const tsc = ['node_modules/typescript/bin/tsc', '-p', folder, '--pretty', 'false']
const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: 'utf8' })
rmSync(folder, { recursive: true })

const located = stdout.replaceAll(/^\S*\/(\d+)\.tsx?\((\d+),\d+\)/gm, (_, index, line) => {
  const origin = origins[index]
  return `${origin.page}:${origin.line + Number(line)}`
})
console.log(status === 0 ? `${origins.length} code blocks type-check` : located + stderr)
process.exit(status ?? 1)
