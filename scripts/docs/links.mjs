import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** A page with its code blocks blanked, so that every line keeps its number. */
function proseOf(page) {
  const text = readFileSync(page, 'utf8')
  return text.replaceAll(/^```.*?^```/gms, (block) => block.replaceAll(/./g, ''))
}

/** The anchors that GitHub gives to a page's headings. It numbers those that repeat. */
function anchorsOf(page) {
  const anchors = new Set()
  for (const [, heading] of proseOf(page).matchAll(/^#+ (.*)/gm)) {
    const slug = heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-')
    let anchor = slug
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`
    anchors.add(anchor)
  }
  return anchors
}

/** Finds the relative links that lead to no file, or to no heading. */
export function checkLinks(pages) {
  const faults = []
  let count = 0
  for (const page of pages) {
    for (const [index, line] of proseOf(page).split('\n').entries()) {
      for (const [, link] of line.replaceAll(/`[^`]*`/g, '').matchAll(/\]\(([^)\s]+)/g)) {
        if (URL.canParse(link)) continue
        count++
        const [path, anchor] = decodeURI(link).split('#')
        const target = path ? join(dirname(page), path) : page
        const place = `${page}:${index + 1}: ${link}`
        if (!existsSync(target)) faults.push(`${place} leads to no file`)
        else if (anchor && target.endsWith('.md') && !anchorsOf(target).has(anchor)) {
          faults.push(`${place} leads to no heading`)
        }
      }
    }
  }
  return { summary: `${count} links lead somewhere`, faults }
}
