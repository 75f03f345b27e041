import { sveltePlugin } from '../../scripts/compilers.mjs'
import { loadInDom } from '../solid/harness.ts'
import { testConformance } from './suite.ts'

const file = `${import.meta.dirname}/adapters/svelte.svelte.js`
testConformance(await loadInDom(file, sveltePlugin({ dev: true })))
