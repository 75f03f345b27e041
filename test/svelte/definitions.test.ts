import { onTestFinished } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { testDefinitions } from '../solid/definitions-suite.ts'
import { loadInDom } from '../solid/harness.ts'

const fixture = await loadInDom(
  `${import.meta.dirname}/fixtures/app.svelte.js`,
  sveltePlugin({ dev: true }),
)

testDefinitions(fixture, {
  own: (setup) => setup(),
  watch: (read) => onTestFinished(fixture.watch(read)),
  get: (object, name) => object[name],
  resourceOf: (app) => app.item,
})
