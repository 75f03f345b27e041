import { batch, signal } from '@preact/signals-core'
import { createQuery, defineQuery } from 'cellquery'
import { createPages, createResource } from 'cellquery/signals'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { manualQuery, next, page, watch } from './support.ts'

afterEach(() => void vi.useRealTimers())

describe('a defined key', () => {
  it('is fetched once, however often it is made anew', async () => {
    const fetcher = vi.fn(async ({ id }) => `issue ${id}`)
    const issue = defineQuery('issue', { fetcher, fresh: true })
    const args = signal({ id: 7 })
    const resource = createResource(createQuery(), () => issue(args.value))
    const { seen } = watch(() => resource.value.value)
    await flush()
    args.value = { id: 7 }
    await flush()
    expect(fetcher).toHaveBeenCalledOnce()
    args.value = { id: 8 }
    await flush()
    expect(seen).toEqual([undefined, 'issue 7', undefined, 'issue 8'])
  })

  it("yields to the call's options, and gives its own to refetch and mutate", async () => {
    const query = createQuery({ expiration: () => 1 })
    const issue = defineQuery('issue', {
      fetcher: async (id) => id,
      expiration: () => 60_000,
      placeholder: 'defined',
    })
    const resource = createResource(query, issue(7), { placeholder: 'called' })
    expect(resource.value.value).toBe('called')
    expect(await resource.refetch()).toBe(7)
    await resource.mutate(8)
    expect(resource.expiresAt.value - resource.updatedAt.value).toBe(60_000)
  })

  it("keeps its own fetcher until it is left for another definition's key", async () => {
    const query = createQuery()
    const [a, b] = ['a', 'b'].map((name) => defineQuery(name, { fetcher: async () => name }))
    const key = signal(a())
    const resource = createResource(query, key)
    watch(() => resource.value.value)
    await flush()
    batch(() => {
      key.value = b()
      void query.invalidate(a())
    })
    await flush()
    expect(query.cell(a()).error.value).toBeUndefined()
    expect(resource.value.value).toBe('b')
  })

  it('brings each page of a list the options for its own arguments', async () => {
    const query = createQuery()
    const feed = defineQuery('feed', {
      fetcher: async (n: number) => n,
      tags: (_, n) => [`page ${n}`],
    })
    const list = createPages(query, feed(2), {
      next: (last) => feed(last + 1),
      previous: (first) => feed(first - 1),
    })
    watch(() => list.pages.value)
    await flush()
    await list.loadMore()
    expect(await list.loadPrevious()).toEqual([1, 2, 3])
    await query.forget({ tags: ['page 3'] })
    expect([1, 2, 3].map((n) => query.cell(feed(n)).value.value)).toEqual([1, 2, undefined])
  })
})

describe('placeholder', () => {
  it('shows until there is a value, through a failure, and is never cached', async () => {
    const { query, answer, fail } = manualQuery()
    const placeholder = vi.fn(() => 'soon')
    const r = createResource(query, '/a', { placeholder })
    const { seen } = watch(() =>
      [r.value, r.isPlaceholder, r.isLoading, r.error].map(({ value }) => value),
    )
    await fail('/a', 'down')
    expect(query.cell('/a').hasValue.value).toBe(false)
    expect(seen).toEqual([
      ['soon', true, true, undefined],
      ['soon', true, false, 'down'],
    ])
    void r.refetch()
    await answer('/a', 'soon')
    expect(seen.at(-1)).toEqual(['soon', false, false, undefined])
    expect(placeholder).toHaveBeenCalledOnce()
  })

  it("comes after the last key's value, but not after the last key's placeholder", async () => {
    const { query, answer } = manualQuery()
    const key = signal('/a')
    const r = createResource(query, key, { keepPrevious: true, placeholder: () => `${key.value}?` })
    const { seen } = watch(() => r.value.value)
    key.value = '/b'
    await answer('/b', 'b')
    key.value = '/c'
    expect(seen).toEqual(['/a?', '/b?', 'b'])
    expect(r.isPlaceholder.value).toBe(false)
  })

  it('is asked again after clear, and is none if the function gives undefined', async () => {
    const { query } = manualQuery()
    await query.mutate('/list', ['secret'])
    const r = createResource(query, '/a', {
      placeholder: () => query.cell('/list').value.value?.[0],
    })
    const { seen } = watch(() => [r.value.value, r.hasValue.value, r.isPlaceholder.value])
    query.clear()
    expect(seen).toEqual([
      ['secret', true, true],
      [undefined, false, false],
    ])
  })

  it("stands for a list's first page, and leads to no other", async () => {
    const { query, answer } = manualQuery()
    const list = createPages(query, '/1', { next, placeholder: page('soon', '/2') })
    const { seen } = watch(() => [list.pages.value, list.isPlaceholder.value, list.hasMore.value])
    await answer('/1', page('one', '/2'))
    expect(seen).toEqual([
      [[page('soon', '/2')], true, false],
      [[page('one', '/2')], false, true],
    ])
  })
})

it('counts the failed attempts for whichever page a list is fetching', async () => {
  vi.useFakeTimers()
  const { query, answer, fail } = manualQuery({ retry: 2, retryDelay: 10 })
  const list = createPages(query, '/1', { next })
  const { seen } = watch(() => list.failureCount.value)
  await fail('/1', new Error('down'))
  await vi.advanceTimersByTimeAsync(10)
  await answer('/1', page('one', '/2'))
  void list.loadMore()
  for (let attempt = 0; attempt < 2; attempt++) {
    await fail('/2', new Error('down'))
    await vi.advanceTimersByTimeAsync(10)
  }
  await answer('/2', page('two'))
  expect(seen).toEqual([0, 1, 0, 1, 2, 0])
})
