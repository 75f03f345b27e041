// Checks the manual: its ts and tsx blocks type-check against the built package, its relative links
// and anchors lead somewhere, and the guides stay short.
// Usage: node scripts/check-docs.mjs [page.md ...]
import { readdirSync } from 'node:fs'
import { checkCodeBlocks } from './docs/code-blocks.mjs'
import { checkLength } from './docs/length.mjs'
import { checkLinks } from './docs/links.mjs'

const pagesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`)

const NOT_GUIDES = ['docs/architecture.md', 'docs/performance.md']
const guides = pagesIn('docs').filter((page) => !NOT_GUIDES.includes(page))

const given = process.argv.slice(2)
const pages =
  given.length > 0 ? given : ['README.md', ...pagesIn('docs'), ...pagesIn('docs/reference')]

for (const { summary, faults } of [
  checkCodeBlocks(pages),
  checkLinks(pages),
  checkLength(guides),
]) {
  console.log(faults.length > 0 ? faults.join('\n') : summary)
  if (faults.length > 0) process.exitCode = 1
}
