import { readFileSync } from 'node:fs'
import { createQuery } from 'cellquery'
import { dehydrate, deserialize, rehydrate, rehydrateStream, serialize } from 'cellquery/ssr'
import { expect, onTestFinished, test, vi } from 'vitest'
import { HOSTILE, received, runScripts, streamOf, through } from './support.tsx'

function textOf(key, value) {
  const server = createQuery()
  server.hydrate(key, value, { tags: [key] })
  return serialize(dehydrate(server))
}

test('what JSON loses survives', () => {
  const value = {
    date: new Date(5),
    map: new Map([[1n, new Set([undefined, NaN, -0])]]),
    bytes: new Uint8Array([1, 2]),
    url: new URL('https://example.com/'),
  }
  value.self = value
  const [{ value: copy }] = deserialize(textOf('k', value)).entries
  expect(copy).toEqual(value)
  expect(copy.self).toBe(copy)
})

test('a Buffer takes no other part of its pool along', () => {
  Buffer.from('another visitor')
  const [{ value }] = deserialize(textOf('k', Buffer.from('ours'))).entries
  expect(Buffer.from(value.buffer).toString()).toBe('ours')
})

const padded = () => new TextEncoder().encode('private!visible!private!')

test.each([
  ['a subarray', () => padded().subarray(8, 16)],
  ['a subarray from the start', () => padded().slice(8).subarray(0, 8)],
  ['an Int16Array', () => new Int16Array(padded().buffer, 8, 4)],
  ['a BigUint64Array', () => new BigUint64Array(padded().buffer, 8, 1)],
  ['a DataView', () => new DataView(padded().buffer, 8, 8)],
  [
    'a view of shared memory',
    () => Object.assign(new Uint8Array(new SharedArrayBuffer(24)), padded()).subarray(8, 16),
  ],
])('of %s, only the bytes in view are written, wherever it is', (_, make) => {
  const view = make()
  const text = textOf('k', { list: [view], map: new Map([[make(), new Set([view])]]) })
  const [{ value }] = deserialize(text).entries
  const [[key, [member]]] = value.map
  expect(member).toBe(value.list[0])
  for (const copy of [key, member]) {
    expect(copy.constructor).toBe(view.constructor)
    expect(copy.byteLength).toBe(8)
    expect(Buffer.from(copy.buffer).toString()).toBe('visible!')
  }
})

test('an empty view takes nothing along, and whole views still share their buffer', () => {
  const { buffer } = padded()
  const views = [padded().subarray(3, 3), new Uint8Array(buffer), new DataView(buffer)]
  const [empty, bytes, data] = deserialize(textOf('k', views)).entries[0].value
  expect(empty.buffer.byteLength).toBe(0)
  expect(bytes.buffer).toBe(data.buffer)
})

test.each(HOSTILE)('%j is safe as a key, a value, a field and a tag', (string) => {
  const value = { [`${string}.`]: string }
  const text = textOf(string, value)
  expect(text).not.toMatch(/[<\u2028\u2029\r]/)
  expect(deserialize(Buffer.from(text).toString()).entries).toMatchObject([
    { key: string, value, tags: [string] },
  ])
})

test.each([
  ['a function', { list: [() => {}] }, /function \(at value\.list\[0\]\)/],
  ['a class instance', new (class Account {})(), /non-POJO/],
  ['a nested promise', { later: Promise.resolve() }, /value\.later/],
  ['a __proto__ field', JSON.parse('{"__proto__":1}'), /__proto__/],
])('the error for %s names its key', (_, value, reason) => {
  const server = createQuery()
  server.hydrate('/fine', 1)
  server.hydrate('/broken', value)
  const action = () => serialize(dehydrate(server))
  expect(action).toThrow('cannot serialize the value of "/broken"')
  expect(action).toThrow(reason)
})

test.each([undefined, {}, '', '[1]', '{"version":1}', textOf('k', 1).slice(0, -3)])(
  'deserialize refuses %j',
  (text) => expect(() => deserialize(text)).toThrow(/^cellquery: invalid .*: pass /),
)

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8').trim()

function fixtureServer() {
  vi.useFakeTimers({ now: 1_700_000_000_000 })
  onTestFinished(() => vi.useRealTimers())
  const server = createQuery()
  const value = { at: new Date(0), totals: new Map([['</script>', 1n]]) }
  server.hydrate('/api/report', value, { expiration: () => 2000, tags: ['reports'] })
  vi.advanceTimersByTime(500)
  return { server, value }
}

test('version 1 of the text is written and read', async () => {
  const { server, value } = fixtureServer()
  expect(serialize(dehydrate(server))).toBe(fixture('state-v1.txt'))
  const query = createQuery()
  rehydrate(query, deserialize(fixture('state-v1.txt')))
  expect(query.peek('/api/report')).toEqual(value)
  expect(query.expiration('/api/report') - Date.now()).toBe(1500)
  await query.forget({ tags: ['reports'] })
  expect(query.keys()).toEqual([])
})

test('version 1 of the streamed script is written and read', async () => {
  const { server, value } = fixtureServer()
  expect(await through(server, [], { nonce: 'abc' })).toBe(fixture('script-v1.txt'))
  const query = received(fixture('script-v1.txt'))
  expect(query.peek('/api/report')).toEqual(value)
  expect(query.expiration('/api/report') - Date.now()).toBe(1500)
})

test('version 1 of the flags is written and read', () => {
  vi.useFakeTimers({ now: 1_700_000_000_000 })
  onTestFinished(() => vi.useRealTimers())
  const query = createQuery()
  rehydrate(query, deserialize(fixture('state-flags-v1.txt')))
  expect(dehydrate(query).entries).toMatchObject([{ invalidated: true, noStore: true }])
  expect(serialize(dehydrate(query))).toBe(fixture('state-flags-v1.txt'))
})

test('version 1 of the news of a load is written and read', async () => {
  const [loading, ended] = fixture('load-parcels-v1.txt').split('\n')
  const stream = await streamOf('k')
  expect(stream.shell).toBe(loading)
  expect(await stream.fail()).toContain(ended)

  const fetcher = vi.fn()
  const query = createQuery({ fetcher })
  rehydrateStream(query)
  runScripts(loading, globalThis)
  query.query('k')
  expect(fetcher).not.toHaveBeenCalled()
  runScripts(ended, globalThis)
  expect(fetcher).toHaveBeenCalledOnce()
})
