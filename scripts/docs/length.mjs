import { readFileSync } from 'node:fs'

const MAX_WORDS = 12_000

/** Counts words as `wc -w` does, code and table borders included. */
export function checkLength(guides) {
  const text = guides.map((page) => readFileSync(page, 'utf8')).join('\n')
  const words = text.match(/\S+/g)?.length ?? 0
  const summary = `The guides have ${words} words, and must stay under ${MAX_WORDS}`
  const advice = 'Cut what is said twice, or move rare detail to docs/reference.'
  return { summary, faults: words < MAX_WORDS ? [] : [`${summary}. ${advice}`] }
}
