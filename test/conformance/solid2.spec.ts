import { describe } from 'vitest'
import { solid2Plugin } from '../../scripts/solid2.mjs'
import { load, loadInDom } from '../solid/harness.ts'
import { testConformance } from './suite.ts'

const file = `${import.meta.dirname}/adapters/solid2.jsx`
const development = await loadInDom(file, solid2Plugin({ dev: true }))
const production = await load(file, solid2Plugin(), { conditions: [] })

describe('development build', () => testConformance(development))
describe('production build', () => testConformance(production))
