import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { diskWith, forAnHour, load, manualStorage, useFakeClock, valuesOn } from './support.ts'

useFakeClock()

const KEYS = ['a', 'b', 'c']
const step = fc.record({
  kind: fc.constantFrom(
    'write',
    'write',
    'forget',
    'forgetByPrefix',
    'invalidate',
    'clear',
    'query',
    'flush',
    'land',
    'land',
    'land',
  ),
  key: fc.constantFrom(...KEYS),
  pick: fc.nat(),
})

test('in whatever order storage answers, it ends up with the last write of each key', async () => {
  const property = fc.asyncProperty(
    fc.array(step, { maxLength: 25, size: 'max' }),
    async (steps) => {
      const model = new Map(KEYS.map((key) => [key, 'stored']))
      const disk = await diskWith(Object.fromEntries(model))
      const storage = manualStorage(disk)
      const page = load(storage)
      const { query } = page
      const actions = {
        write: (key, pick) => [query.hydrate(key, pick, forAnHour), model.set(key, pick)],
        forget: (key) => [query.forget(key), model.delete(key)],
        forgetByPrefix: (key) => [query.forget({ prefix: key }), model.delete(key)],
        invalidate: (key) => query.invalidate(key),
        clear: () => [query.clear(), model.clear()],
        query: (key) => query.query(key).catch(() => {}),
        flush: () => page.flush(),
        land: (_, pick) => storage.calls.splice(pick % storage.calls.length, 1)[0]?.land(),
      }
      for (const { kind, key, pick } of steps) {
        actions[kind](key, pick)
        await flush()
        for (const each of query.keys()) expect(query.peek(each)).toBe(model.get(each))
      }
      await storage.drain()
      page.stop()
      await storage.drain()
      expect(valuesOn(disk)).toEqual(Object.fromEntries(model))
      expect([query.keys().length, page.errors]).toEqual([model.size, []])
      vi.clearAllTimers()
    },
  )
  await fc.assert(property, { seed: 1, numRuns: 500 })
})
