import { describe } from 'vitest'
import type { Adapter } from './adapter.ts'
import { testCleanUp } from './cases/clean-up.ts'
import { testDefinitions } from './cases/definitions.ts'
import { testErrors } from './cases/errors.ts'
import { testKeys } from './cases/keys.ts'
import { testMutations } from './cases/mutations.ts'
import { testPlaceholder } from './cases/placeholder.ts'
import { testRemoval } from './cases/removal.ts'
import { testWrites } from './cases/writes.ts'

/** Declares what every binding must do. It needs a DOM. */
export function testConformance(adapter: Adapter) {
  describe('keys', () => testKeys(adapter))
  describe('errors', () => testErrors(adapter))
  describe('forget and clear', () => testRemoval(adapter))
  describe('writes', () => testWrites(adapter))
  describe('defined keys', () => testDefinitions(adapter))
  describe('placeholder', () => testPlaceholder(adapter))
  describe('mutations', () => testMutations(adapter))
  describe('clean-up', () => testCleanUp(adapter))
}
