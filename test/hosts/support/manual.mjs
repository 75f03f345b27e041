import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'

/** Returns the one code block that contains `text`, from a page of the installed package's manual. */
export function codeFromManual(page, text) {
  const url = new URL(`../node_modules/cellquery/docs/${page}`, import.meta.url)
  const blocks = [...readFileSync(url, 'utf8').matchAll(/^```\w*\n(.*?)^```/gms)]
  const found = blocks.map(([, code]) => code).filter((code) => code.includes(text))
  assert.equal(found.length, 1, `docs/${page} should have one code block with "${text}"`)
  return found[0]
}
