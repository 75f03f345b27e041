// Usage: node bench/run.mjs [--suites cache,scale,react,chromium] [--libraries a,b] [--write]
import { readFileSync, writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { inChromium, inNode } from './measure.mjs'
import { chart, LIBRARIES, tables } from './report.mjs'

const { values } = parseArgs({
  options: {
    suites: { type: 'string' },
    libraries: { type: 'string' },
    write: { type: 'boolean' },
  },
})

function choose(given, all) {
  const chosen = given?.split(',') ?? all
  const unknown = chosen.find((name) => !all.includes(name))
  if (unknown) throw new Error(`Unknown name "${unknown}". Choose from: ${all.join(', ')}`)
  if (values.write && given) throw new Error('--write needs a whole run')
  return chosen
}

const libraries = choose(values.libraries, Object.keys(LIBRARIES))
const results = {}
for (const suite of choose(values.suites, ['cache', 'scale', 'react', 'chromium'])) {
  if (suite === 'scale') {
    results.scale = await inNode('scale', 'cellquery')
    continue
  }
  results[suite] = {}
  for (const library of libraries.filter((name) => suite !== 'cache' || name !== 'swr')) {
    console.error(`${suite}: ${library}`)
    results[suite][library] = await (suite === 'chromium'
      ? inChromium('react', library)
      : inNode(suite, library))
  }
}
console.log(tables(results))

if (values.write) {
  const page = new URL('../docs/performance.md', import.meta.url)
  const section = /(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)/s
  writeFileSync(page, readFileSync(page, 'utf8').replace(section, `\n${tables(results)}\n\n`))
  writeFileSync(new URL('images/performance.svg', page), chart(results))
}
