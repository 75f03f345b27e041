// Usage: node bench/run.mjs [--suites cache,scale,react,chromium,preact,vue] [--libraries a,b]
//   [--passes 5] [--write]
import { readFileSync, writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { inChromium, inNode } from './measure.mjs'
import { chart, FRAMEWORKS, LIBRARIES, tables } from './report.mjs'
import { medians } from './sample.mjs'

const { values } = parseArgs({
  options: {
    suites: { type: 'string' },
    libraries: { type: 'string' },
    passes: { type: 'string', default: '5' },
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

const PASSES = Number(values.passes)
if (!Number.isInteger(PASSES) || PASSES < 1) throw new Error('--passes needs a count, 1 or more')

const libraries = choose(
  values.libraries,
  Object.keys({ ...LIBRARIES, ...FRAMEWORKS.vue.libraries }),
)
const suites = choose(values.suites, ['cache', 'scale', 'react', 'chromium', 'preact', 'vue'])

function takesPart(library, suite) {
  const all = FRAMEWORKS[suite]?.libraries ?? LIBRARIES
  return library in all && (suite !== 'cache' || library !== 'swr')
}

function measure(suite, library) {
  if (suite in FRAMEWORKS) return inChromium(suite, `${suite}/${library}`)
  return suite === 'chromium' ? inChromium('react', library) : inNode(suite, library)
}

async function runSuite(suite) {
  if (suite === 'scale') return inNode('scale', 'cellquery')
  const figures = {}
  for (const library of libraries.filter((name) => takesPart(name, suite))) {
    figures[library] = await measure(suite, library)
  }
  return figures
}

const results = {}
for (const suite of suites) {
  // One process differs from the next by more than its rounds do, so the libraries take turns.
  const passes = []
  for (let pass = 1; pass <= PASSES; pass++) {
    console.error(`${suite}: pass ${pass} of ${PASSES}`)
    passes.push(await runSuite(suite))
  }
  results[suite] = medians(passes)
}
console.log(tables(results))

if (values.write) {
  const page = new URL('../docs/performance.md', import.meta.url)
  const section = /(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)/s
  writeFileSync(page, readFileSync(page, 'utf8').replace(section, `\n${tables(results)}\n\n`))
  writeFileSync(new URL('images/performance.svg', page), chart(results))
}
