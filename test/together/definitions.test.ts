import { createQuery, defaultFetcher, defineMutation, defineQuery } from 'cellquery'
import { acrossTabs, httpFetcher, live } from 'cellquery/http'
import { createMutation, createResource } from 'cellquery/signals'
import { dehydrate, deserialize, rehydrate, serialize } from 'cellquery/ssr'
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { createLocks, watch } from '../http/support.ts'
import { HOUR, useFakeClock } from '../persist/support.ts'
import { deferred } from '../support/async.ts'
import { manualFetch, profile, settle } from './support.ts'

useFakeClock()

const NO_STORE = { 'cache-control': 'no-store' }
const Row = z.object({ id: z.number() })
let net, browser, get, issues, sends, add

beforeEach(() => {
  net = manualFetch()
  browser = profile()
  get = httpFetcher({ fetch: net.fetch })
  issues = defineQuery('issues', {
    fetcher: ({ label, page = 1 }, additional) => get(`/issues/${label}/${page}`, additional),
    expiration: (_list, { label }) => (label === 'urgent' ? 1000 : HOUR),
    tags: (list) => list.map((title) => `issue:${title}`),
  })
  sends = []
  add = defineMutation('add', {
    send: () => sends[sends.push(deferred()) - 1].promise,
    optimistic: (edit, title) => edit(issues.all, (list) => [...new Set([...list, title])]),
    confirm: (edit, saved, title) =>
      edit(issues.all, (list) => list.map((old) => (old === title ? saved : old))),
  })
})

/** Lets a batch close, and messages arrive. */
async function pass(time = 5) {
  await settle()
  await vi.advanceTimersByTimeAsync(time)
  await settle()
}

async function answer(value, headers?) {
  await pass()
  await net.requests.at(-1).json(value, headers)
}

const bugs = () => issues({ label: 'bug' })

describe('live', () => {
  async function feed(query, key, options?) {
    onTestFinished(live(query, key, '/events', { fetch: net.fetch, ...options }))
    watch(query.cell(key).value)
    await settle()
    return net.last('/events').events()
  }

  test("an event gets the definition's expiration and tags, from the key's arguments", async () => {
    const query = createQuery()
    const urgent = issues({ label: 'urgent' })
    const send = await feed(query, urgent)
    await send(['a'])
    await send(['b'])
    expect(query.expiration(urgent)).toEqual(new Date(Date.now() + 1000))
    await query.forget({ tags: ['issue:a'] })
    expect(query.peek(urgent)).toEqual(['b'])
    await query.forget({ tags: ['issue:b'] })
    expect(query.peek(urgent)).toBeUndefined()
  })

  test("its own expiration beats the definition's", async () => {
    const query = createQuery()
    await (
      await feed(query, bugs(), { expiration: () => 7 })
    )(['a'])
    expect(query.expiration(bugs())).toEqual(new Date(Date.now() + 7))
  })

  test.each([true, false])("the definition's structuralSharing: %s", async (structuralSharing) => {
    const query = createQuery({ structuralSharing: !structuralSharing })
    const key = defineQuery('row', { fetcher: get, structuralSharing })('/row')
    const send = await feed(query, key)
    await send({ id: 1 })
    const first = query.peek(key)
    await send({ id: 1 })
    expect(query.peek(key) === first).toBe(structuralSharing)
  })

  test("an event is reduced onto the definition's answer, beneath a pending edit", async () => {
    const query = createQuery()
    const list = createResource(query, bugs())
    watch(list.value)
    const send = await feed(query, bugs(), { reduce: (old, title) => [...old, title] })
    createMutation(query, add).mutate('mine')
    await send('theirs')
    await net.last('/issues/bug/1').json(['a'])
    expect(list.value.value).toEqual(['a', 'theirs', 'mine'])
    sends[0].reject(new Error('refused'))
    await settle()
    expect(list.value.value).toEqual(['a', 'theirs'])
  })

  test('a definition that was not called is refused', () => {
    expect(() => live(createQuery(), issues, '/events')).toThrow(TypeError)
  })
})

describe('storage', () => {
  const other = defineQuery('issues2', { fetcher: () => [], expiration: () => HOUR })

  /** Stores four keys, and opens a tab that has room for none of them in memory. */
  async function onlyInStorage() {
    const first = browser.open()
    const keys = [bugs(), issues({ label: 'bug', page: 2 }), issues({ label: 'docs' }), other()]
    first.hydrate(keys, ['a'])
    await browser.stored()
    const query = browser.open({ maxEntries: 1 })
    query.hydrate('filler', 1)
    watch(query.cell('filler').value)
    await pass()
    expect(query.keys()).toEqual(['filler'])
    return { query, keys }
  }

  test.each(['forget', 'invalidate'])('%s reaches records that are only there', async (method) => {
    const { query, keys } = await onlyInStorage()
    const left = async () => Object.keys(await browser.stored()).sort()
    const [, , docs, unrelated] = keys.map(({ key }) => key)
    await query[method](issues.matching({ label: 'bug' }))
    expect(await left()).toEqual(['filler', docs, unrelated])
    await query[method](issues.all)
    expect(await left()).toEqual(['filler', unrelated])
  })

  test('confirmed edits are stored, and guesses never are', async () => {
    const query = browser.open()
    query.hydrate(bugs(), ['a'])
    const { mutate } = createMutation(query, add)
    for (const title of ['refused', 'saved', 'waiting']) mutate(title)
    expect(await browser.stored()).toEqual({ [bugs().key]: ['a'] })
    sends[1].resolve('SAVED')
    await settle()
    expect(query.peek(bugs())).toEqual(['a', 'SAVED', 'refused', 'waiting'])
    expect(await browser.stored()).toEqual({ [bugs().key]: ['a', 'SAVED'] })
    sends[0].reject(new Error('refused'))
    await settle()
    expect(await browser.stored()).toEqual({ [bugs().key]: ['a', 'SAVED'] })
  })

  test('a restored value costs no request, and is refetched through its definition', async () => {
    browser.open().hydrate(bugs(), ['a'])
    await browser.stored()
    const query = browser.open()
    const list = createResource(query, bugs())
    watch(list.value)
    await pass()
    expect([list.value.value, net.requests]).toEqual([['a'], []])
    query.invalidate({ tags: ['issue:a'] })
    await answer(['b'])
    expect([list.value.value, net.requests[0].url]).toEqual([['b'], '/issues/bug/1'])
  })
})

describe('tab sync', () => {
  test('a confirmed edit reaches the other tab, beneath its own guess; a guess does not', async () => {
    const [a, b] = [browser.open(), browser.open()]
    a.query(bugs())
    await answer(['a'])
    await browser.deliver()
    createMutation(a, add).mutate('from a')
    createMutation(b, add).mutate('from b')
    await browser.deliver()
    expect(b.peek(bugs())).toEqual(['a', 'from b'])
    await pass()
    sends[0].resolve('A')
    await settle()
    await browser.deliver()
    expect([a.peek(bugs()), b.peek(bugs())]).toEqual([
      ['a', 'A'],
      ['a', 'A', 'from b'],
    ])
    expect(net.requests).toHaveLength(1)
  })

  test('a selector matches a key from another tab, which refetches it by its definition', async () => {
    const [a, b] = [browser.open(), browser.open()]
    watch(createResource(b, bugs()).value)
    await answer(['a'])
    await browser.deliver()
    await pass()
    await a.invalidate(issues.matching({ label: 'bug' }))
    await browser.deliver()
    await answer(['b'])
    await browser.deliver()
    expect([a.peek(bugs()), net.requests.map(({ url }) => url)]).toEqual([
      ['b'],
      ['/issues/bug/1', '/issues/bug/1'],
    ])
  })
})

describe('server rendering', () => {
  test('a key arrives with its expiry and tags, and without a guess', async () => {
    const server = createQuery()
    const key = issues({ label: 'bug', since: new Date(0) })
    server.query(key)
    await answer(['a'])
    createMutation(server, add).mutate('guess')
    const query = createQuery()
    rehydrate(query, deserialize(serialize(dehydrate(server))))
    expect([await query.query(key), net.requests.length]).toEqual([['a'], 1])
    expect(query.expiration(key)).toEqual(server.expiration(key))
    await query.invalidate({ tags: ['issue:a'] })
    expect(+query.expiration(key)).toBe(Date.now())
    await query.forget(issues.matching({ since: new Date(0) }))
    expect(query.keys()).toEqual([])
  })

  test('the keys of a batch in flight are waited for, not fetched again', async () => {
    const row = defineQuery('row', {
      fetchMany: (ids: number[], more) => get(`/rows/${ids.join()}`, more),
    })
    const [server, query] = [createQuery(), createQuery()]
    for (const id of [1, 2]) server.query(row(id))
    rehydrate(query, dehydrate(server, { pending: true }))
    const rows = Promise.all([query.query(row(1)), query.query(row(2))])
    await answer(['one', 'two'])
    expect([await rows, net.requests.length]).toEqual([['one', 'two'], 1])
  })
})

describe('cache headers', () => {
  const one = (id, { signal }) => get(`/rows/${id}`, { signal })
  const first = async (id, additional) => (await one(id, additional))[0]
  const plain = (ids, additional) => defaultFetcher(net.fetch)(`/rows/${ids}`, additional)

  test.each([
    ['a fetcher', { fetcher: first }],
    ['a schema', { fetcher: first, schema: Row }],
    ['fetchMany', { fetchMany: one }],
    ['fetchMany and a schema', { fetchMany: one, schema: Row, expiration: () => HOUR }],
    ['fetchMany on the default fetcher', { fetchMany: plain }],
  ])('a no-store answer stays out of storage through %s', async (_name, options) => {
    const row = defineQuery('row', options)
    const query = browser.open()
    query.query(row(1))
    await answer([{ id: 1 }])
    query.query(row(2))
    await answer([{ id: 2 }], NO_STORE)
    expect(query.peek(row(2))).toEqual({ id: 2 })
    expect(await browser.stored()).toEqual({ [row(1).key]: { id: 1 } })
  })

  test('every key of a batch gets them, though the first has left, and an edit keeps them', async () => {
    const row = defineQuery('row', { fetchMany: one })
    const query = browser.open()
    for (const id of [1, 2, 3]) query.query(row(id)).catch(() => {})
    await pass()
    query.abort(row(1))
    await answer(['a', 'b', 'c'], NO_STORE)
    const rename = defineMutation('rename', {
      send() {},
      optimistic: (edit) => edit(row(3), () => 'C'),
    })
    await createMutation(query, rename).mutate()
    expect([query.peek(row(2)), query.peek(row(3)), await browser.stored()]).toEqual(['b', 'C', {}])
  })

  test("a batch's max-age counts, and its ETag does not", async () => {
    const row = defineQuery('row', { fetchMany: one })
    const query = createQuery()
    const read = () => [1, 2].map((id) => query.query(row(id), { fresh: true }))
    read()
    await answer(['a', 'b'], { 'cache-control': 'max-age=60', etag: '"1"' })
    expect([1, 2].map((id) => query.expiration(row(id)) - Date.now())).toEqual([60_000, 60_000])
    read()
    await pass()
    expect(new Headers(net.requests[1].headers).has('if-none-match')).toBe(false)
  })

  test("a 304 gives the schema the server's body again, not its own output", async () => {
    const row = defineQuery('row', { fetcher: one, schema: Row.transform(({ id }) => `#${id}`) })
    const query = createQuery()
    query.query(row(1))
    await answer({ id: 1 }, { etag: '"1"' })
    const again = query.query(row(1), { fresh: true })
    await pass()
    expect(new Headers(net.requests[1].headers).get('if-none-match')).toBe('"1"')
    await net.requests[1].json(undefined, {}, 304)
    expect(await again).toBe('#1')
  })
})

describe('acrossTabs', () => {
  let shared
  beforeEach(() => {
    vi.stubGlobal('navigator', { locks: createLocks(), userAgent: 'Mozilla/5.0' })
    shared = acrossTabs(get)
    onTestFinished(() => pass(1000))
  })
  const load = (ids, additional) => shared(`/rows/${ids}`, additional)

  test.each([
    ['a fetcher', { fetcher: load }, { id: 1 }],
    ['fetchMany', { fetchMany: load }, [{ id: 1 }]],
  ])('two tabs share a request of %s, with its no-store', async (_name, options, body) => {
    const row = defineQuery('row', { ...options, schema: Row.transform(({ id }) => `#${id}`) })
    const results = [browser.open(), browser.open()].map((query) => query.query(row(1)))
    await answer(body, NO_STORE)
    expect(await Promise.all(results)).toEqual(['#1', '#1'])
    expect([net.requests.length, await browser.stored()]).toEqual([1, {}])
  })

  test('a batch passes over an answer that is too old for any one of its keys', async () => {
    const row = defineQuery('row', { fetchMany: load })
    const [a, b] = [createQuery(), createQuery()]
    for (const id of [1, 2]) a.query(row(id))
    await pass()
    const results = Promise.all([b.query(row(1)), b.query(row(2), { fresh: true })])
    await answer(['old', 'old'])
    await pass(1000)
    expect(net.requests).toHaveLength(2)
    await answer(['new', 'new'])
    expect(await results).toEqual(['new', 'new'])
  })
})
