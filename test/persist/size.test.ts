import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { describe, expect, test, vi } from 'vitest'
import {
  asyncStorage,
  diskOf,
  diskWith,
  forAnHour,
  load,
  nameOf,
  sizeOf,
  useFakeClock,
  valuesOn,
  webStorage,
} from './support.ts'

useFakeClock()

/** With its name and header, the record of such a value takes a little under 1,000 characters. */
const VALUE = 'x'.repeat(880)
const keysOn = (disk) =>
  Object.keys(valuesOn(disk, { maxSize: Infinity }))
    .sort()
    .join('')

async function write(page, keys, value = VALUE) {
  await page.ready
  for (const key of keys) {
    vi.advanceTimersByTime(1)
    page.query.hydrate(key, value, forAnHour)
    await page.flush()
  }
}

describe.each([
  ['Web Storage', webStorage],
  ['async storage', asyncStorage],
])('%s', (_, storageOver) => {
  test('the oldest values make room under maxSize, and stay in memory', async () => {
    const disk = new Map()
    const page = load(storageOver(disk), { maxSize: 3100 })
    await write(page, 'abcad')
    expect([keysOn(disk), page.query.keys().length, page.errors]).toEqual(['acd', 4, []])
  })

  test('invalidating an old value does not push out a newer one', async () => {
    const disk = new Map()
    const page = load(storageOver(disk), { maxSize: 3100 })
    await write(page, 'abcde')
    await page.query.invalidate('a')
    await page.flush()
    expect(keysOn(disk)).toBe('cde')
  })

  test('a record over maxSize is reported, and costs only its own older record', async () => {
    const disk = new Map()
    const page = load(storageOver(disk), { maxSize: 3100 })
    await write(page, 'abc')
    await write(page, 'b', VALUE.repeat(4))
    expect(keysOn(disk)).toBe('ac')
    expect(page.errors.map(String)).toEqual([expect.stringMatching(/Quota.*"b".*maxSize is 3100/)])
  })

  test('what earlier visits left is restored, and cut down by age with no write', async () => {
    const disk = new Map()
    const earlier = load(webStorage(disk), { maxSize: Infinity })
    await write(earlier, 'abcda')
    await write(earlier, 'z', VALUE.repeat(4))
    const page = load(storageOver(disk), { maxSize: 2100 })
    await page.ready
    await page.flush()
    expect([keysOn(disk), page.query.keys().length]).toEqual(['ad', 5])
  })

  test('tabs share the limit', async () => {
    const disk = new Map()
    const tabs = [0, 1].map(() => load(storageOver(disk), { maxSize: 3100 }))
    for (const [index, key] of 'abcdefg'.split('').entries()) {
      await write(tabs[index % 2], key)
      await vi.advanceTimersByTimeAsync(0)
      expect(sizeOf(disk)).toBeLessThanOrEqual(3100)
    }
    expect(keysOn(disk)).toBe('efg')
  })

  test('a storage that fills first gets the new records, and keeps room for the app', async () => {
    const disk = diskOf(10_000, [['app', 'x'.repeat(2000)]])
    const page = load(storageOver(disk))
    await write(page, 'abcdefghi')
    for (const key of 'jklmnop') {
      expect(sizeOf(disk)).toBeLessThan(8500)
      await write(page, key)
    }
    expect([keysOn(disk), page.errors]).toEqual(['klmnop', []])
  })

  test('a batch larger than the storage leaves its last records', async () => {
    const disk = diskOf(4100)
    const page = load(storageOver(disk))
    await page.ready
    page.query.hydrate('abcdefghij'.split(''), VALUE)
    await page.flush()
    expect([keysOn(disk), page.errors]).toEqual(['hij', []])
  })

  test('a record larger than the storage costs no others', async () => {
    const disk = diskOf(3100)
    const page = load(storageOver(disk))
    await write(page, 'abc')
    await write(page, 'z', VALUE.repeat(4))
    expect([keysOn(disk), page.errors.map(({ name }) => name)]).toEqual([
      'abc',
      ['QuotaExceededError'],
    ])
  })

  test('clear() at any point while room is being made leaves nothing', async () => {
    for (let ticks = 0; ticks < 150; ticks++) {
      const disk = diskOf(3100)
      const page = load(storageOver(disk))
      await write(page, 'abc')
      page.query.hydrate('z', VALUE.repeat(4))
      const flushed = page.flush()
      for (let tick = 0; tick < ticks; tick++) await Promise.resolve()
      await page.query.clear()
      expect(disk.size).toBe(0)
      await flushed
      expect(disk.size).toBe(0)
    }
  })

  test('neither making room nor clear() touches the records of another prefix', async () => {
    const theirs = await diskWith({ sent: VALUE }, {}, { prefix: 'cellquery-outbox' })
    const disk = diskOf(3100, theirs)
    const page = load(storageOver(disk), { maxSize: 2900 })
    await write(page, 'abcde')
    await write(page, 'z', VALUE.repeat(3))
    await page.query.clear()
    expect([...disk]).toEqual([...theirs])
  })
})

test.each([
  [webStorage, 'bc'],
  [asyncStorage, 'abc'],
])('only Web Storage has a limit by default (%#)', async (storageOver, kept) => {
  const disk = new Map()
  await write(load(storageOver(disk)), 'abc', 'x'.repeat(1_000_000))
  expect(keysOn(disk)).toBe(kept)
})

test('a record in a newer format counts, and makes room in its turn', async () => {
  const text = `{"format":2,"updatedAt":${Date.now()},"body":"${VALUE}"}`
  const disk = new Map([[nameOf('newer'), text]])
  await write(load(webStorage(disk), { maxSize: 2100 }), 'ab')
  expect([...disk.keys()]).toEqual([nameOf('a'), nameOf('b')])
})

test.each([-1, NaN, '5MB', null])('maxSize %s is refused', (maxSize) => {
  const call = () => persist(createQuery(), { storage: webStorage(), maxSize })
  expect(call).toThrow(
    new TypeError('cellquery: invalid maxSize: pass a number of characters, 0 or more'),
  )
})
