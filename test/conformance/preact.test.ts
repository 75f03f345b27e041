// @vitest-environment happy-dom
import * as adapter from './adapters/preact.js'
import { testConformance } from './suite.ts'

testConformance(adapter)
