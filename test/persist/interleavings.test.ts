import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { runs } from '../support/long.ts'
import {
  diskOf,
  diskWith,
  forAnHour,
  load,
  manualStorage,
  sizeOf,
  useFakeClock,
  valuesOn,
  webStorage,
} from './support.ts'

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
  await fc.assert(property, { seed: 1, numRuns: runs(100, 500) })
})

const crowdedStep = fc.record({
  kind: fc.constantFrom(
    'write',
    'write',
    'write',
    'write',
    'flush',
    'flush',
    'land',
    'land',
    'land',
    'land',
    'forget',
    'forgetByPrefix',
    'invalidate',
    'clear',
    'reload',
  ),
  key: fc.constantFrom(...'abcdefgh'.split('')),
  pick: fc.nat(),
  length: fc.constantFrom(10, 100, 200, 300, 2000),
})

test.each([
  ['maxSize', 'Web', webStorage],
  ['maxSize', 'async', manualStorage],
  ['a quota', 'Web', webStorage],
  ['a quota', 'async', manualStorage],
])(
  'under %s, %s storage holds nothing outdated, and has room for the next write',
  async (limit, _, storageOver) => {
    const ROOM = 1000
    const foreign = [
      ['theme', 'dark'],
      ['outbox#cq:1', '{"format":1,"updatedAt":1}'],
    ]
    const capacity = ROOM + sizeOf(foreign)
    const options = limit === 'maxSize' ? { maxSize: ROOM } : {}
    const property = fc.asyncProperty(
      fc.array(crowdedStep, { maxLength: 40, size: 'max' }),
      async (steps) => {
        const model = new Map()
        const disk = limit === 'maxSize' ? new Map(foreign) : diskOf(capacity, foreign)
        const storage = storageOver(disk)
        let page = load(storage, options)
        const settle = async () => {
          let done
          void page.flush().then(() => (done = true))
          while (!done) await (storage.drain ?? flush)()
          await storage.drain?.()
        }
        const write = (key, value) => {
          page.query.hydrate(key, value, forAnHour)
          model.set(key, value)
        }
        const actions = {
          write: ({ key, pick, length }) => write(key, String(pick).padEnd(length)),
          forget: ({ key }) => [page.query.forget(key), model.delete(key)],
          forgetByPrefix: ({ key }) => [page.query.forget({ prefix: key }), model.delete(key)],
          invalidate: ({ key }) => page.query.invalidate(key),
          clear: () => [page.query.clear(), model.clear()],
          flush: () => page.flush(),
          land: ({ pick }) => storage.calls?.splice(pick % storage.calls.length, 1)[0]?.land(),
          async reload() {
            await settle()
            page.stop()
            page = load(storage, options)
          },
        }
        for (const each of steps) {
          vi.advanceTimersByTime(1)
          const result = actions[each.kind](each)
          if (each.kind === 'reload') await result
          await flush()
        }
        await settle()
        vi.advanceTimersByTime(1)
        write('last', 'x'.repeat(400))
        await settle()
        page.stop()

        const stored = valuesOn(disk)
        expect(Object.keys(stored)).toContain('last')
        for (const key in stored) expect(stored[key]).toBe(model.get(key))
        expect(sizeOf(disk)).toBeLessThanOrEqual(capacity)
        expect([...disk].slice(0, 2)).toEqual(foreign)
        vi.clearAllTimers()
      },
    )
    await fc.assert(property, { seed: 1, numRuns: runs(30, 200) })
  },
)
