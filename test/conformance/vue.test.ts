// @vitest-environment happy-dom
import * as adapter from './adapters/vue.js'
import { testConformance } from './suite.ts'

testConformance(adapter)
