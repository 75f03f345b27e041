import { solidPlugin } from '../../scripts/compilers.mjs'
import { loadInDom } from '../solid/harness.ts'
import { testConformance } from './suite.ts'

testConformance(await loadInDom(`${import.meta.dirname}/adapters/solid.jsx`, solidPlugin()))
