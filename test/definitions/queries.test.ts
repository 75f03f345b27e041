import { runInNewContext } from 'node:vm'
import { createQuery, defineQuery, SchemaError } from 'cellquery'
import { createResource } from 'cellquery/signals'
import * as v from 'valibot'
import { describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { eventLog, NOW, useFakeClock } from '../core/support.ts'
import { deferred, flush } from '../support/async.ts'

useFakeClock()

const issue = defineQuery('issue', {
  fetcher: (id: number) => ({ id }),
  expiration: (item, id) => item.id + id,
  tags: (_, id) => [`issue:${id}`],
})

test('every method takes a defined key', async () => {
  const query = createQuery()
  const heard = []
  query.subscribe(issue(7), 'resolved', ({ detail }) => heard.push(detail))
  const waits = [
    query.next(issue(7)),
    query.next([issue(7)]),
    query.next({ key: issue(7) }),
    query.stream(issue(7)).next(),
    query.once(issue(7), 'resolved').then(({ detail }) => detail),
    query
      .sequence(issue(7), 'resolved')
      .next()
      .then(({ value }) => value.detail),
  ]
  await flush()
  const value = await query.query(issue(7))
  const streamed = { value, done: false }
  expect(await Promise.all(waits)).toEqual([value, [value], { key: value }, streamed, value, value])
  expect([query.peek(issue(7)), await query.snapshot(issue(7)), ...heard]).toEqual([
    value,
    value,
    value,
  ])
  expect(query.cell(issue(7))).toBe(query.cell(issue(7).key))
  expect(+query.expiration(issue(7))).toBe(NOW + 14)

  const log = eventLog(query)
  query.hydrate([issue(1), 'plain'], { id: 1 })
  await query.mutate(issue(2), { id: 2 }, { invalidate: issue(1) })
  query.emit(issue(3), 'error')
  await query.forget([issue(7), 'plain'])
  expect(log.join(' ').replaceAll('v1:issue', '')).toBe(
    'hydrated:(1) hydrated:plain mutating:(2) mutated:(2) invalidated:(1) error:(3) forgotten:(7) forgotten:plain',
  )
})

test('tags and expiration get the arguments, for writes too', async () => {
  const query = createQuery()
  query.hydrate(issue(5), { id: 100 })
  expect(+query.expiration(issue(5))).toBe(NOW + 105)
  await query.forget({ tags: ['issue:5'] })
  expect(query.keys()).toEqual([])
})

test("a resource's write has them too", async () => {
  const query = createQuery()
  await createResource(query, issue(5)).mutate({ id: 100 })
  expect(+query.expiration(issue(5))).toBe(NOW + 105)
})

test("a call's option beats the definition's, which beats the instance's", async () => {
  const query = createQuery({ expiration: () => 1 })
  const plain = defineQuery('plain', { fetcher: () => 0 })
  await Promise.all([
    query.query(issue(1), { expiration: () => 3 }),
    query.query(issue(2)),
    query.query(plain()),
  ])
  expect([issue(1), issue(2), plain()].map((key) => query.expiration(key) - NOW)).toEqual([3, 4, 1])
})

test("every fetcher gets its instance's context", async () => {
  const me = defineQuery('me', { fetcher: (_, { context }) => context.user })
  const [a, b] = ['a', 'b'].map((user) => createQuery({ context: { user } }))
  const plain = a.query('k', { fetcher: (_, additional) => ({ ...additional }).context.user })
  expect(await Promise.all([a.query(me()), b.query(me()), plain])).toEqual(['a', 'b', 'a'])
})

test.each(['forget', 'invalidate', 'query', 'peek'])(
  '%s refuses a definition that was not called',
  (method) => {
    expect(() => createQuery()[method](issue)).toThrow(/issue\(7\).*issue\.all/)
  },
)

test.each([
  ['name', '', { fetcher() {} }],
  ['options', 'a', undefined],
  ['fetcher', 'a', {}],
  ['fetcher', 'a', { fetcher() {}, fetchMany() {} }],
  ['maxBatch', 'a', { fetchMany() {}, maxBatch: 0 }],
  ['schema', 'a', { fetcher() {}, schema: {} }],
  ['expiration', 'a', { fetcher() {}, expiration: 5 }],
  ['refetchInterval', 'a', { fetcher() {}, refetchInterval: '5' }],
])('a bad %s is refused (%#)', (option, name, options) => {
  expect(() => defineQuery(name, options)).toThrow(new RegExp(`invalid ${option}: pass`))
})

describe.each([
  ['Zod', z.object({ at: z.string().transform((text) => new Date(text)) })],
  ['async Zod', z.object({ at: z.string().transform(async (text) => new Date(text)) })],
  [
    'Valibot',
    v.object({
      at: v.pipe(
        v.string(),
        v.transform((text) => new Date(text)),
      ),
    }),
  ],
])('a %s schema', (_, schema) => {
  const event = defineQuery('event', {
    fetcher: vi.fn((answer) => answer),
    schema,
    retry: () => true,
  })

  test('gives what is cached', async () => {
    expect(await createQuery().query(event({ at: '2030-01-01', more: 1 }))).toEqual({
      at: new Date(NOW),
    })
  })

  test('fails an answer with its key and issues, and no retry', async () => {
    const error = await createQuery()
      .query(event({ at: 5 }))
      .catch((reason) => reason)
    expect(error).toBeInstanceOf(SchemaError)
    expect(error.message).toMatch(/^Invalid answer for v1:event\(\{at:5\}\): at: /)
    expect([error.key, error.issues.length, vi.getTimerCount()]).toEqual([
      event({ at: 5 }).key,
      1,
      0,
    ])
  })

  test('leaves writes alone', async () => {
    expect(await createQuery().mutate(event(), 'anything')).toBe('anything')
  })
})

describe('fetchMany', () => {
  function setup(options) {
    const requests = []
    const user = defineQuery('user', {
      fetchMany(ids, { signal, context }) {
        requests.push({ ids, signal, context, ...deferred() })
        return requests.at(-1).promise
      },
      ...options,
    })
    return { user, requests, query: createQuery(), sent: () => vi.advanceTimersByTimeAsync(5) }
  }

  test('calls made close together are one request, and each result is cached by itself', async () => {
    const { user, requests, query, sent } = setup()
    const missing = new Error('missing')
    const reads = [1, 2, 2].map((id) => query.query(user(id)))
    await Promise.resolve()
    reads.push(query.query(user(3)))
    await sent()
    expect(requests.map(({ ids }) => ids)).toEqual([[1, 2, 3]])
    requests[0].resolve(['a', missing, 'c'])
    const results = await Promise.allSettled(reads)
    expect(results.map(({ value, reason }) => value ?? reason)).toEqual([
      'a',
      missing,
      missing,
      'c',
    ])
    expect(query.keys()).toEqual([user(1).key, user(3).key])
  })

  test('an Error from another realm, as under Jest, fails its key too', async () => {
    const { user, requests, query, sent } = setup()
    const read = query.query(user(1))
    await sent()
    requests[0].resolve([runInNewContext('new Error("missing")')])
    await expect(read).rejects.toHaveProperty('message', 'missing')
  })

  test.each([
    [undefined, 250, [100, 100, 50]],
    [2, 3, [2, 1]],
  ])('with maxBatch %s, %d keys go as %j', async (maxBatch, length, sizes) => {
    const { user, requests, query, sent } = setup({ maxBatch })
    for (let id = 0; id < length; id++) void query.query(user(id))
    await sent()
    expect(requests.map(({ ids }) => ids.length)).toEqual(sizes)
  })

  test('two instances never share a request', async () => {
    const { user, requests, sent } = setup()
    for (const context of ['a', 'b']) void createQuery({ context }).query(user(1))
    await sent()
    expect(requests.map(({ context, ids }) => [context, ids])).toEqual([
      ['a', [1]],
      ['b', [1]],
    ])
  })

  test('a key aborted early is left out, and the request aborts only with its last key', async () => {
    const { user, requests, query, sent } = setup()
    for (const id of [1, 2, 3]) void query.query(user(id))
    query.abort(user(1))
    await sent()
    query.abort(user(2))
    expect([requests[0].ids, requests[0].signal.aborted]).toEqual([[2, 3], false])
    query.abort(user(3))
    expect(requests[0].signal.aborted).toBe(true)
  })

  test('an endless trickle of calls does not hold a request back', async () => {
    const { user, requests, query } = setup({ maxBatch: Infinity })
    for (let id = 0; id < 150; id++) {
      void query.query(user(id))
      await vi.advanceTimersByTimeAsync(1)
    }
    expect(requests.length).toBeGreaterThan(0)
  })

  test('the keys of a failed request retry together', async () => {
    const { user, requests, query, sent } = setup({ retry: 1, retryDelay: 1 })
    for (const id of [1, 2]) void query.query(user(id))
    await sent()
    requests[0].reject(new Error('down'))
    await sent()
    expect(requests.map(({ ids }) => ids)).toEqual([
      [1, 2],
      [1, 2],
    ])
  })

  test('too few results fail every key, rather than give one the value of another', async () => {
    const { user, requests, query, sent } = setup()
    const reads = [1, 2].map((id) => query.query(user(id)))
    await sent()
    requests[0].resolve(['b'])
    for (const read of reads)
      await expect(read).rejects.toThrow('one result for each of its 2 arguments')
  })

  test('a schema checks each result', async () => {
    const { user, requests, query, sent } = setup({ schema: z.string() })
    const reads = [1, 2].map((id) => query.query(user(id)))
    await sent()
    requests[0].resolve(['a', 5])
    expect(await reads[0]).toBe('a')
    await expect(reads[1]).rejects.toBeInstanceOf(SchemaError)
  })
})
