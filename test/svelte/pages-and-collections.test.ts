import { sveltePlugin } from '../../scripts/compilers.mjs'
import { testFeed } from '../solid/feed-suite.ts'
import { loadInDom } from '../solid/harness.ts'

testFeed(await loadInDom(`${import.meta.dirname}/fixtures/app.svelte.js`, sveltePlugin()))
