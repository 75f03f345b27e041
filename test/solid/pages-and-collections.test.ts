import { solidPlugin } from '../../scripts/compilers.mjs'
import { testFeed } from './feed-suite.ts'
import { loadInDom } from './harness.ts'

testFeed(await loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solidPlugin()))
