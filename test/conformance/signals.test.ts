// @vitest-environment happy-dom
import * as adapter from './adapters/signals.js'
import { testConformance } from './suite.ts'

testConformance(adapter)
