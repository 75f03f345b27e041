import { batch, computed, effect, signal } from '@preact/signals-core'
import { createQuery } from 'cellquery'
import { createResource } from 'cellquery/signals'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { collectGarbage, deferred, flush } from '../support/async.ts'
import { manualQuery, watch } from './support.ts'

afterEach(() => vi.useRealTimers())

const lasting = { expiration: () => 60_000 }
const FIELDS = [
  'value',
  'hasValue',
  'error',
  'expiresAt',
  'updatedAt',
  'isExpired',
  'isRefetching',
  'isMutating',
]
const valueAndLoading = (resource) => watch(() => [resource.value.value, resource.isLoading.value])

describe('activation', () => {
  it.each([...FIELDS, 'isLoading'])('fetches only while %s is watched', async (name) => {
    const { query, asked, answer } = manualQuery(lasting)
    const resource = createResource(query, 'k')
    resource[name].peek()
    expect(asked()).toEqual([])
    const { stop } = watch(() => resource[name].value)
    expect(asked()).toEqual(['k'])
    await answer('k', 1)
    stop()
    await query.invalidate()
    expect(asked()).toEqual(['k'])
    watch(() => resource[name].value)
    expect(asked()).toEqual(['k', 'k'])
  })

  it("has the cell's fields", async () => {
    const { query, answer, fail } = manualQuery()
    const resource = createResource(query, 'k')
    const fieldsOf = (source) => FIELDS.map((name) => source[name].value)
    const { seen } = watch(() => [fieldsOf(resource), fieldsOf(query.cell('k'))])
    await answer('k', 1)
    resource.refetch()
    await fail('k', 'down')
    await resource.mutate(Promise.resolve(2), { optimistic: () => 3 })
    expect(seen.length).toBeGreaterThan(4)
    for (const [own, cells] of seen) expect(own).toEqual(cells)
  })

  it('stays active when an effect moves from one field to another', async () => {
    const { query, asked, answer } = manualQuery({ expiration: () => 0 })
    const resource = createResource(query, 'k')
    const field = signal('value')
    watch(() => resource[field.value].value)
    await answer('k', 1)
    field.value = 'error'
    expect(asked()).toEqual(['k'])
  })

  it('serves an expired value while it revalidates, and a fresh one with no request', async () => {
    const { query, asked, answer } = manualQuery(lasting)
    query.hydrate('k', 'old')
    const { seen } = valueAndLoading(createResource(query, 'k'))
    await answer('k', 'new')
    valueAndLoading(createResource(query, 'k'))
    expect(seen.map(String)).toEqual(['old,false', 'new,false'])
    expect(asked()).toEqual(['k'])
  })

  it('counts fresh on activation and key change only, once for all that come together', async () => {
    const { query, asked, answer } = manualQuery(lasting)
    query.hydrate(['a', 'b'], 0, lasting)
    const key = signal('a')
    for (let i = 0; i < 3; i++) valueAndLoading(createResource(query, key, { fresh: true }))
    await answer('a', 1)
    await query.mutate('a', 2)
    key.value = 'b'
    expect(asked()).toEqual(['a', 'b'])
  })

  it('leaves its request running when unwatched', async () => {
    const { query, calls, answer } = manualQuery()
    valueAndLoading(createResource(query, 'k')).stop()
    await answer('k', 1)
    expect([calls[0].signal.aborted, query.peek('k')]).toEqual([false, 1])
  })

  it.each([true, false])("holds a request against a caller's signal if active (%s)", (active) => {
    const { query, calls } = manualQuery()
    const { stop } = valueAndLoading(createResource(query, 'k'))
    const controller = new AbortController()
    query.query('k', { signal: controller.signal }).catch(() => {})
    if (!active) stop()
    controller.abort()
    expect(calls[0].signal.aborted).toBe(!active)
  })

  it('does not depend on signals that the fetcher reads', async () => {
    const token = signal(1)
    const fetcher = vi.fn(() => token.value)
    const { seen } = valueAndLoading(createResource(createQuery({ fetcher }), 'k'))
    await flush()
    token.value = 2
    expect([fetcher.mock.calls.length, seen.length]).toEqual([1, 2])
  })

  it.each(['value', 'isLoading', 'error', 'isExpired'])(
    'lets its fetcher read %s, the very field that made it active',
    async (name) => {
      const query = createQuery({ fetcher: () => [resource[name].value] })
      const resource = createResource(query, 'k')
      watch(() => resource[name].value)
      await flush()
      expect(query.cell('k').error.value).toBeUndefined()
      expect(query.peek('k')).toHaveLength(1)
    },
  )
})

describe('keys', () => {
  it('follows a signal or a function, and never shows a value under the wrong key', async () => {
    const { query, asked, answer } = manualQuery(lasting)
    const id = signal(1)
    const resource = createResource(query, () => `/${id.value}`)
    const { seen } = watch(() => [id.value, resource.value.value, resource.isLoading.value].join())
    id.value = 2
    await answer('/2', 'two')
    await answer('/1', 'one')
    id.value = 1
    id.value = 3
    expect(seen).toEqual(['1,,true', '2,,true', '2,two,false', '1,one,false', '3,,true'])
    await query.invalidate(['/1', '/2'])
    expect(asked()).toEqual(['/1', '/2', '/3'])
  })

  it('skips keys that a batch passes through, and takes the empty string for a key', () => {
    const { query, asked } = manualQuery()
    const key = signal('')
    valueAndLoading(createResource(query, key))
    batch(() => {
      key.value = 'b'
      key.value = 'c'
    })
    expect(asked()).toEqual(['', 'c'])
  })

  it('waits on null', async () => {
    const { query, asked } = manualQuery()
    query.hydrate('other', 1)
    const resource = createResource(query, null)
    const { seen } = watch(() => [...FIELDS, 'isLoading'].filter((name) => resource[name].value))
    await expect(resource.refetch()).rejects.toThrow(/key is null/)
    await expect(resource.mutate(1)).rejects.toThrow(/key is null/)
    await resource.forget()
    resource.abort()
    expect([seen, asked(), query.keys()]).toEqual([[['isExpired']], [], ['other']])
  })

  it('activates a resource that its key depends on', async () => {
    const { query, asked, answer } = manualQuery(lasting)
    const user = createResource(query, '/me')
    const team = createResource(query, () => user.value.value?.team ?? null)
    const { seen, stop } = watch(() => [
      team.value.value,
      user.isLoading.value || team.isLoading.value,
    ])
    await answer('/me', { team: '/red' })
    await answer('/red', 'red')
    expect(seen.map(String)).toEqual([',true', ',true', 'red,false'])
    stop()
    await query.invalidate()
    expect(asked()).toEqual(['/me', '/red'])
  })

  it('rejects bad arguments', () => {
    const query = createQuery()
    expect(() => createResource({}, 'k')).toThrow(/createQuery/)
    for (const key of [1, undefined, ['k']]) {
      expect(() => createResource(query, key)).toThrow(/invalid key: pass a string/)
    }
    for (const options of [{ refetchInterval: '5s' }, { keepPrevious: 1 }, { expiration: 5 }]) {
      expect(() => createResource(query, 'k', options)).toThrow(TypeError)
    }
  })

  it('gives readers the error of a key function, and recovers', () => {
    const { query, asked } = manualQuery()
    const key = signal(undefined)
    const resource = createResource(query, key, { keepPrevious: true })
    const { seen } = watch(() => {
      try {
        return resource.isLoading.value
      } catch (error) {
        return error.name
      }
    })
    key.value = 'k'
    expect([seen, asked()]).toEqual([['TypeError', true], ['k']])
  })
})

describe('isLoading', () => {
  it('is true before the first watcher, and ends with the failure', async () => {
    const { query, fail } = manualQuery()
    const resource = createResource(query, 'k')
    expect(resource.isLoading.value).toBe(true)
    const { seen } = watch(() => [resource.isLoading.value, resource.error.value].join())
    await fail('k', 'down')
    expect(seen).toEqual(['true,', 'false,down'])
  })

  it('is false after abort and after forget, when nothing is coming', async () => {
    const { query, answer } = manualQuery()
    const resource = createResource(query, 'k')
    const { seen } = valueAndLoading(resource)
    resource.abort()
    resource.refetch()
    await answer('k', 1)
    await resource.forget()
    expect(seen.map(String)).toEqual([',true', ',false', ',true', '1,false', ',false'])
  })

  it.each(['clear', 'forget'])('has no gap between %s and the next load', async (method) => {
    const { query, answer } = manualQuery()
    const { seen } = valueAndLoading(createResource(query, 'k', { clearOnForget: true }))
    await answer('k', 1)
    await query[method]()
    await answer('k', 2)
    expect(seen.map(String)).toEqual([',true', '1,false', ',true', '2,false'])
  })

  it("lasts until a pre-filled cache's value is unwrapped", async () => {
    const entry = { item: Promise.resolve(1), expiresAt: new Date(8e15) }
    const { query, asked } = manualQuery({ itemsCache: new Map([['k', entry]]) })
    const { seen } = valueAndLoading(createResource(query, 'k'))
    await flush()
    expect([seen.map(String), asked()]).toEqual([[',true', '1,false'], []])
  })

  it('is false for a cached undefined', () => {
    const { query } = manualQuery()
    query.hydrate('k', undefined)
    const { hasValue, isLoading } = createResource(query, 'k')
    expect(watch(() => [hasValue.value, isLoading.value]).seen).toEqual([[true, false]])
  })
})

describe('keepPrevious', () => {
  /** Shows `a`, then moves on to `b`, which is loading. */
  async function moved(configuration = {}, field = 'value') {
    const server = manualQuery({ ...lasting, ...configuration })
    const key = signal('a')
    const resource = createResource(server.query, key, { keepPrevious: true })
    const watching = watch(() => resource[field].value)
    await server.answer('a', 'A')
    key.value = 'b'
    return { ...server, ...watching, key, resource }
  }

  it('shows the last value across several loading keys', async () => {
    const { key, resource, seen, answer } = await moved()
    key.value = 'c'
    await answer('b', 'B')
    expect([resource.hasValue.value, resource.isLoading.value]).toEqual([true, true])
    await answer('c', 'C')
    expect(seen).toEqual([undefined, 'A', 'C'])
  })

  it('does so whichever field is watched', async () => {
    const { resource } = await moved({}, 'isLoading')
    expect(resource.value.value).toBe('A')
  })

  it('lets go for good when the load fails or the key is null', async () => {
    const { key, resource, seen, fail } = await moved()
    await fail('b', 'down')
    resource.refetch()
    key.value = 'a'
    key.value = null
    key.value = 'c'
    expect(seen).toEqual([undefined, 'A', undefined, 'A', undefined])
  })

  it('drops a value that is forgotten', async () => {
    const { query, resource } = await moved()
    await query.forget('a')
    expect(resource.hasValue.value).toBe(false)
  })

  it('drops it on clear, and shows no later value of the old key', async () => {
    const { query, seen } = await moved()
    await query.clear()
    query.hydrate('a', 'other')
    expect(seen).toEqual([undefined, 'A', undefined])
  })

  it('keeps it from eviction only while it shows', async () => {
    const { query, resource, answer } = await moved({ maxEntries: 1 })
    query.hydrate('x', 1)
    query.hydrate('y', 1)
    expect(resource.value.value).toBe('A')
    await answer('b', 'B')
    query.hydrate('z', 1)
    expect(query.peek('a')).toBeUndefined()
  })

  it('writes to the current key, not the one on show', async () => {
    const { query, resource } = await moved()
    await resource.mutate((old) => old ?? 'written')
    expect([query.peek('a'), resource.value.value]).toEqual(['A', 'written'])
  })
})

describe('actions', () => {
  it('refetch replaces a request in flight, and may be left to fail', async () => {
    const { query, calls, answer, fail } = manualQuery(lasting)
    const { refetch, value } = createResource(query, 'k')
    watch(() => value.value)
    const refetching = refetch()
    await answer('k', 1)
    expect([calls[0].signal.aborted, await refetching]).toEqual([true, 1])
    refetch()
    await fail('k', 'down')
    expect(value.value).toBe(1)
  })

  it("refetch lays its options over the resource's", async () => {
    const query = createQuery()
    const resource = createResource(query, 'k', { fetcher: () => 1, tags: ['own'] })
    expect(await resource.refetch({ fetcher: () => 2 })).toBe(2)
    await query.forget({ tags: ['own'] })
    expect(resource.hasValue.value).toBe(false)
  })

  it('mutate shows a guess, and abort passes its reason on', async () => {
    const { query, calls } = manualQuery()
    const resource = createResource(query, 'k')
    const { seen } = watch(() => resource.value.value)
    resource.abort('why')
    const save = deferred()
    resource.mutate(save.promise, { optimistic: () => 'guess' })
    save.resolve('saved')
    await flush()
    expect([calls[0].signal.reason, seen]).toEqual(['why', [undefined, 'guess', 'saved']])
  })

  it('an effect that calls them does not come to depend on the key', () => {
    const key = signal('a')
    const resource = createResource(manualQuery().query, key)
    const { seen } = watch(() => [resource.refetch(), resource.mutate(1), resource.abort()])
    key.value = 'b'
    expect(seen).toHaveLength(1)
  })
})

describe('the end', () => {
  it.each(['dispose', Symbol.dispose])('%s stops fetching for good', async (name) => {
    vi.useFakeTimers()
    const { query, asked, fail } = manualQuery()
    const key = signal('a')
    const resource = createResource(query, key, { refetchInterval: 10 })
    const { seen } = watch(() => resource.isLoading.value)
    await fail('a', 'down')
    resource[name]()
    resource[name]()
    key.value = 'b'
    const later = watch(() => resource.value.value)
    query.hydrate('b', 1)
    await query.invalidate()
    expect([asked(), vi.getTimerCount()]).toEqual([['a'], 0])
    expect([seen, later.seen]).toEqual([
      [true, false],
      [undefined, 1],
    ])
  })

  it('can be disposed of by its own fetcher', async () => {
    const fetcher = vi.fn(() => resource.dispose())
    const query = createQuery({ fetcher })
    const resource = createResource(query, 'k')
    valueAndLoading(resource)
    await flush()
    await query.invalidate()
    expect(fetcher).toHaveBeenCalledTimes(1)
  })

  it('is collected once unwatched, though its key signal and instance live on', async () => {
    const query = createQuery({ fetcher: () => 1 })
    const key = signal('a')
    const refs = await (async () => {
      const options = { keepPrevious: true, refetchInterval: 1000 }
      const resource = createResource(query, key, options)
      const stop = effect(() => void FIELDS.map((name) => resource[name].value))
      await flush()
      key.value = 'b'
      await flush()
      stop()
      return [options, resource.value, query.cell('a')].map((held) => new WeakRef(held))
    })()
    await collectGarbage()
    expect(refs.map((ref) => ref.deref())).toEqual([undefined, undefined, undefined])
    expect(query.peek(key.value)).toBe(1)
  })

  it('lives on while watched, though nothing holds it', async () => {
    const { query, answer } = manualQuery()
    const seen = []
    function watchAndDrop() {
      const { value } = createResource(query, 'k')
      computed(() => value.value).subscribe((now) => seen.push(now))
    }
    watchAndDrop()
    await answer('k', 1)
    await collectGarbage()
    query.invalidate()
    await answer('k', 2)
    expect(seen).toEqual([undefined, 1, 2])
  })
})

it('does not notify for an unchanged NaN', async () => {
  const { query, answer } = manualQuery()
  const resource = createResource(query, 'a')
  const { seen } = watch(() => resource.value.value)
  await answer('a', NaN)
  resource.refetch()
  await answer('a', NaN)
  expect(seen).toEqual([undefined, NaN])
})

describe('a new watcher of a failed key', () => {
  it('tries again though the value is fresh, and does not get the old error', async () => {
    const { query, asked, fail } = manualQuery()
    query.hydrate('k', 1, lasting)
    const resource = createResource(query, 'k')
    resource.refetch()
    await fail('k', 'down')
    const { seen } = watch(() => resource.error.value)
    expect([seen, asked()]).toEqual([[undefined], ['k', 'k']])
    await fail('k', 'still down')
    expect(seen).toEqual([undefined, 'still down'])
  })

  it('does not loop when it comes and goes with isLoading', async () => {
    const { query, calls, fail } = manualQuery()
    const [parent, child] = [createResource(query, 'k'), createResource(query, 'k')]
    const { seen } = watch(() => (parent.isLoading.value ? 'spinner' : child.error.value))
    for (let round = 0; round < 10; round++) await fail('k', 'down')
    expect([seen.at(-1), calls.length]).toEqual(['down', 4])
  })
})

it('reads a write at once, and sees the keys of one batch together', () => {
  const { query } = manualQuery()
  query.hydrate(['a', 'b'], 1, lasting)
  const [a, b] = [createResource(query, 'a'), createResource(query, 'b')]
  const { seen } = watch(() => [a.value.value, b.value.value].join(''))
  batch(() => {
    a.mutate(2)
    b.mutate(a.value.value)
  })
  expect(seen).toEqual(['11', '22'])
})
