import { onTestFinished } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { testDefinitions } from './definitions-suite.ts'
import { loadInDom } from './harness.ts'

const fixture = await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin())
const { createRenderEffect, createRoot } = fixture.solid
const own = (setup) => createRoot((dispose) => (onTestFinished(dispose), setup()))

testDefinitions(fixture, {
  own,
  watch: (read) => own(() => createRenderEffect(read)),
  get: (object, name) => object[name](),
  resourceOf: (app) => app,
})
