// @vitest-environment happy-dom
import { describe } from 'vitest'
import { suspending, withFlags } from './adapters/react.tsx'
import { testConformance } from './suite.ts'

describe('useQuery', () => testConformance(suspending))
describe('useQueryState', () => testConformance(withFlags))
