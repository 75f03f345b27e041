import { expect, test, vi } from 'vitest'
import fixture from './fixtures/format-1.json'
import { forAnHour, HOUR, load, nameOf, useFakeClock, webStorage } from './support.ts'

useFakeClock()

const options = { prefix: 'shop', version: 3 }
const order = { id: 7n, placed: new Date('2029-12-31') }

test('format 1 is still read', async () => {
  const { query, errors } = load(webStorage(new Map(Object.entries(fixture))), options)
  expect([query.peek('/api/orders/7'), errors]).toEqual([order, []])
  expect(query.expiration('/api/orders/7')).toEqual(new Date(Date.now() + HOUR))
  await query.forget({ tags: ['orders'] })
  expect(query.keys()).toEqual(['/api/cart'])
})

test('format 1 is what is written', async () => {
  const disk = new Map()
  const { query, flush } = load(webStorage(disk), options)
  query.hydrate('/api/orders/7', order, { ...forAnHour, tags: ['orders'] })
  query.hydrate('/api/cart', undefined, forAnHour)
  await query.invalidate('/api/cart')
  await flush()
  expect(Object.fromEntries(disk)).toEqual(fixture)
})

test('a record in a newer format is left for the code that wrote it, until it is too old', () => {
  const disk = new Map([[nameOf('a'), `{"format":2,"updatedAt":${Date.now()},"body":"?"}`]])
  const { query, errors } = load(webStorage(disk))
  expect([query.keys(), errors, disk.size]).toEqual([[], [], 1])
  vi.advanceTimersByTime(24 * HOUR)
  load(webStorage(disk))
  expect(disk.size).toBe(0)
})
