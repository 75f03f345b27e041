import { signal } from '@preact/signals-core'
import { createQuery, queryKey } from 'cellquery'
import { createPages, createResource } from 'cellquery/signals'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { collectGarbage, deferred, flush } from '../support/async.ts'
import { serve } from '../support/server.ts'
import { manualQuery, next, page, watch } from './support.ts'

afterEach(() => vi.useRealTimers())

const textOf = (list) => list.pages.value.map(({ text }) => text).join(' ')

/** A watched list of the pages a, b and c, which leads on to d. Its records start empty. */
async function loaded(options = {}, configuration = {}, firstKey = 'a') {
  const server = manualQuery({ expiration: () => 60_000, ...configuration })
  const list = createPages(server.query, firstKey, { next, ...options })
  const { seen, stop } = watch(() => textOf(list))
  await server.answer('a', page('a1', 'b'))
  list.loadMore()
  await server.answer('b', page('b1', 'c'))
  list.loadMore()
  await server.answer('c', page('c1', 'd'))
  seen.length = server.calls.length = 0
  /** Answers a refetch of the three pages. */
  const walk = async (version = 2) => {
    await flush()
    await server.answer('a', page(`a${version}`, 'b'))
    await server.answer('b', page(`b${version}`, 'c'))
    await server.answer('c', page(`c${version}`, 'd'))
  }
  return { ...server, list, seen, stop, walk }
}

describe('loading', () => {
  it('pages by number through a real server', async () => {
    const origin = await serve((request, response) => {
      const number = Number(new URL(request.url, 'http://x').searchParams.get('page'))
      const data = [1, 2, 3, 4, 5].slice(number * 2 - 2, number * 2)
      response.end(JSON.stringify({ data, total: 5, page: number, limit: 2 }))
    })
    const key = (number) => queryKey(origin, { page: number })
    const list = createPages(createQuery(), key(1), {
      next: (last) => (last.page * last.limit < last.total ? key(last.page + 1) : null),
    })
    do await list.loadMore()
    while (list.hasMore.value)
    expect(list.pages.value.map(({ data }) => data)).toEqual([[1, 2], [3, 4], [5]])
  })

  it('fetches once watched, and changes its flags with the pages', async () => {
    const { query, asked, answer } = manualQuery()
    const list = createPages(query, 'a', { next })
    expect(asked()).toEqual([])
    const { seen } = watch(() => [
      textOf(list),
      list.isLoading.value,
      list.isLoadingMore.value,
      list.hasMore.value,
    ])
    await answer('a', page('a1', 'b'))
    list.loadMore()
    await answer('b', page('b1'))
    expect(seen).toEqual([
      ['', true, false, false],
      ['a1', false, false, true],
      ['a1', false, true, true],
      ['a1 b1', false, false, false],
    ])
    await list.loadMore()
    expect(asked()).toEqual(['a', 'b'])
    expect(seen).toHaveLength(4)
  })

  it('makes one request for two calls of loadMore', async () => {
    const { list, asked, answer } = await loaded()
    const calls = [list.loadMore(), list.loadMore()]
    await answer('d', page('d1', 'e'))
    expect(asked()).toEqual(['d'])
    for (const pages of await Promise.all(calls)) expect(pages).toHaveLength(4)
  })

  it('takes a prefetched page from the cache, and only when asked', async () => {
    const { query, list, asked } = await loaded()
    query.hydrate('d', page('d1', 'e'), { expiration: () => 1000 })
    expect(textOf(list)).toBe('a1 b1 c1')
    await Promise.all([list.loadMore(), list.loadMore()])
    expect([textOf(list), asked()]).toEqual(['a1 b1 c1 d1', []])
  })

  it('gives next all the pages so far', async () => {
    const spy = vi.fn(next)
    const { list } = await loaded({ next: spy })
    expect(list.hasMore.value).toBe(true)
    expect(spy).toHaveBeenLastCalledWith(page('c1', 'd'), list.pages.value)
  })

  it('resumes at a page that failed to load', async () => {
    const { list, asked, answer, fail } = await loaded()
    const error = new Error('down')
    const loading = list.loadMore()
    await fail('d', error)
    await expect(loading).rejects.toBe(error)
    expect([textOf(list), list.error.value, list.hasMore.value]).toEqual(['a1 b1 c1', error, true])
    list.loadMore()
    await answer('d', page('d1'))
    expect([textOf(list), list.error.value]).toEqual(['a1 b1 c1 d1', undefined])
    expect(asked()).toEqual(['d', 'd'])
  })

  it('reports a failed first page, and retries it', async () => {
    const { query, answer, fail } = manualQuery()
    const list = createPages(query, 'a', { next })
    const { seen } = watch(() => [list.isLoading.value, list.error.value])
    await fail('a', 'down')
    expect(seen.at(-1)).toEqual([false, 'down'])
    expect(seen).toHaveLength(2)
    list.refetch()
    await answer('a', page('a1'))
    expect([textOf(list), list.error.value]).toEqual(['a1', undefined])
  })

  it('takes an abort for no failure, and can load again at once', async () => {
    const { query, list, asked, answer } = await loaded()
    const loading = list.loadMore()
    query.abort('d', 'enough')
    expect([list.isLoadingMore.value, list.error.value]).toEqual([false, undefined])
    list.loadMore()
    await expect(loading).rejects.toBe('enough')
    await answer('d', page('d1'))
    expect([textOf(list), asked()]).toEqual(['a1 b1 c1 d1', ['d', 'd']])
  })

  it('reads pages from a pre-filled items cache', async () => {
    const item = (value) => ({ item: Promise.resolve(value), expiresAt: new Date(8e15) })
    const itemsCache = new Map([
      ['a', item(page('a1', 'b'))],
      ['b', item(page('b1'))],
    ])
    const { query, asked } = manualQuery({ itemsCache })
    const list = createPages(query, 'a', { next })
    const { seen } = watch(() => [textOf(list), list.isLoading.value])
    await flush()
    await list.loadMore()
    expect(seen.map(String)).toEqual([',true', 'a1,false', 'a1 b1,false'])
    expect(asked()).toEqual([])
  })
})

describe('a bad next', () => {
  it('must be a function', () => {
    expect(() => createPages(createQuery(), 'a')).toThrow(/invalid next: pass a function/)
    expect(() => createPages(createQuery(), 'a', { next: 'b' })).toThrow(TypeError)
  })

  it.each([
    ['repeats a key', () => 'a', /next gave "a"/],
    ['gives a number', () => 2, /invalid key/],
    ['throws', (last) => last.meta.cursor, /cursor/],
  ])('ends the list when it %s', async (_, bad, message) => {
    const { query, asked, answer } = manualQuery()
    const list = createPages(query, 'a', { next: bad })
    watch(() => list.pages.value)
    await answer('a', page('a1'))
    expect([textOf(list), list.hasMore.value]).toEqual(['a1', false])
    expect(list.error.value.message).toMatch(message)
    await expect(list.loadMore()).rejects.toThrow(message)
    expect([asked(), list.isLoadingMore.value]).toEqual([['a'], false])
  })

  it('ends a refetch whose cursors have come to form a ring', async () => {
    const { list, asked, answer } = await loaded()
    const refetching = list.refetch()
    await answer('a', page('a2', 'b'))
    await answer('b', page('b2', 'a'))
    await expect(refetching).rejects.toThrow(/next gave "a"/)
    expect([textOf(list), asked()]).toEqual(['a2 b2', ['a', 'b']])
  })
})

describe('pages as cache entries', () => {
  it('shows a write to one, and keeps the later pages even if its cursor changes', async () => {
    const { query, seen, asked } = await loaded()
    await query.mutate('b', page('b*', 'elsewhere'))
    expect([seen, asked()]).toEqual([['a1 b* c1'], []])
  })

  it('shows a guess, takes no cursor from it, and rolls it back', async () => {
    const { query, list, seen, asked } = await loaded()
    const save = deferred()
    const writing = query.mutate('c', save.promise, { optimistic: () => page('c?', 'unsaved') })
    list.loadMore()
    save.reject('no')
    await expect(writing).rejects.toBe('no')
    expect([seen, asked()]).toEqual([['a1 b1 c?', 'a1 b1 c1'], ['d']])
  })

  it('ends at a forgotten page, which loadMore brings back', async () => {
    const { query, seen, list, asked, answer } = await loaded()
    await query.forget('b')
    expect(asked()).toEqual([])
    list.loadMore()
    await answer('b', page('b2', 'c'))
    expect(seen).toEqual(['a1', 'a1 b2'])
  })

  it('walks again after forget with clearOnForget', async () => {
    const { query, list, asked, walk } = await loaded({ clearOnForget: true })
    await query.forget()
    expect(list.isLoading.value).toBe(true)
    await walk()
    expect([textOf(list), asked()]).toEqual(['a2 b2 c2', ['a', 'b', 'c']])
  })

  it('keeps them from eviction while watched, and no longer', async () => {
    const { query, list, stop, walk } = await loaded({}, { maxEntries: 1 })
    list.refetch()
    await walk()
    query.hydrate('other', 1)
    expect(textOf(list)).toBe('a2 b2 c2')
    stop()
    query.hydrate('other', 2)
    expect(query.keys()).toEqual(['other'])
  })
})

describe('a write to a page that a running refetch has fetched', () => {
  const mark = (current) => ({ ...current, text: `${current.text}?` })

  it.each(['before', 'after'])('guesses from the page on show, %s the answer', async (when) => {
    const { query, list, seen, answer } = await loaded()
    const save = deferred()
    const write = () => query.mutate('a', save.promise, { optimistic: mark }).catch(String)
    list.refetch()
    if (when === 'before') write()
    await answer('a', page('a2', 'b'))
    if (when === 'after') write()
    await answer('b', page('b2', 'c'))
    await answer('c', page('c2', 'd'))
    save.reject('no')
    await flush()
    expect(seen).toEqual(['a1? b1 c1', 'a2? b2 c2', 'a2 b2 c2'])
  })

  it('shows at once when confirmed, and outlasts the refetch', async () => {
    const { query, list, seen, answer } = await loaded()
    list.refetch()
    await answer('a', page('a2', 'b'))
    await query.mutate('a', mark)
    await answer('b', page('b2', 'c'))
    await answer('c', page('c2', 'd'))
    expect(seen).toEqual(['a2? b1 c1', 'a2? b2 c2'])
  })
})

describe('refetch', () => {
  it('follows moved cursors in order, and shows the pages together', async () => {
    const { query, list, seen, asked, answer } = await loaded()
    const refetching = list.refetch()
    expect([asked(), list.isRefetching.value]).toEqual([['a'], true])
    await answer('a', page('a2', 'x'))
    expect(query.peek('a').text).toBe('a2')
    await answer('x', page('x2', 'c'))
    expect([seen, list.isRefetching.value]).toEqual([[], true])
    await answer('c', page('c2', 'd'))
    expect([seen, asked(), list.isRefetching.value]).toEqual([['a2 x2 c2'], ['a', 'x', 'c'], false])
    expect(await refetching).toBe(list.pages.value)
    await query.invalidate('b')
    expect(asked()).toHaveLength(3)
  })

  it('notifies nobody when nothing has changed', async () => {
    const { list, seen, walk } = await loaded()
    list.refetch()
    await walk(1)
    expect(seen).toEqual([])
  })

  it('shortens a list that ends sooner', async () => {
    const { list, answer } = await loaded()
    list.refetch()
    await answer('a', page('a2'))
    expect([textOf(list), list.hasMore.value]).toEqual(['a2', false])
  })

  it('keeps the pages before a failed one, and resumes there', async () => {
    const { list, seen, asked, answer, fail } = await loaded()
    list.refetch()
    await answer('a', page('a2', 'x'))
    await fail('x', 'down')
    expect([seen, list.error.value]).toEqual([['a2'], 'down'])
    list.refetch()
    await answer('x', page('x2', 'y'))
    await answer('y', page('y2'))
    expect([seen, list.error.value]).toEqual([['a2', 'a2 x2 y2'], undefined])
    expect(asked()).toEqual(['a', 'x', 'x', 'y'])
  })

  it('keeps the older pages too when the failed one has not moved', async () => {
    const { list, answer, fail } = await loaded()
    list.refetch()
    await answer('a', page('a2', 'b'))
    await fail('b', 'down')
    expect([textOf(list), list.error.value]).toEqual(['a2 b1 c1', 'down'])
  })

  it('starts over after a failure once the earlier pages have expired', async () => {
    vi.useFakeTimers()
    const { list, asked, fail } = await loaded()
    list.loadMore()
    await fail('d', 'down')
    vi.advanceTimersByTime(60_000)
    list.refetch()
    expect(asked()).toEqual(['d', 'a'])
  })

  it('spends the retry option on the failed page alone', async () => {
    vi.useFakeTimers()
    const { list, seen, asked, answer, fail } = await loaded({ retry: 1, retryDelay: 10 })
    list.refetch()
    await answer('a', page('a2', 'b'))
    await fail('b', 'down')
    vi.advanceTimersByTime(10)
    await answer('b', page('b2', 'c'))
    await answer('c', page('c2'))
    expect([seen, asked()]).toEqual([['a2 b2 c2'], ['a', 'b', 'b', 'c']])
  })

  it('replaces one under way, whose caller gets the new list', async () => {
    const { list, seen, answer, walk } = await loaded()
    const earlier = list.refetch()
    await answer('a', page('a2', 'b'))
    list.refetch()
    await walk(3)
    expect(seen).toEqual(['a3 b3 c3'])
    expect(await earlier).toBe(list.pages.value)
  })

  it('makes loadMore wait for the new cursor', async () => {
    const { list, seen, asked, answer } = await loaded()
    list.refetch()
    list.loadMore()
    await answer('a', page('a2', 'b'))
    await answer('b', page('b2', 'c'))
    await answer('c', page('c2', 'z'))
    await answer('z', page('z2'))
    expect([seen, asked()]).toEqual([['a2 b2 c2 z2'], ['a', 'b', 'c', 'z']])
  })

  it('shows a write made on the way at once, and does not undo it', async () => {
    const { query, list, seen, answer } = await loaded()
    list.refetch()
    await answer('a', page('a2', 'b'))
    await query.mutate('a', page('a*', 'b'))
    await answer('b', page('b2'))
    expect(seen).toEqual(['a* b1 c1', 'a* b2'])
  })
})

describe('background revalidation', () => {
  it.each([[undefined], [['c', 'b', 'a']], ['a']])(
    'walks once for invalidate(%j), which resolves at the end',
    async (selector) => {
      const { query, seen, asked, answer } = await loaded()
      const done = vi.fn()
      query.invalidate(selector).then(done)
      await flush()
      expect(asked()).toEqual(['a'])
      await answer('a', page('a2', 'b'))
      await answer('b', page('b2', 'c'))
      expect(done).not.toHaveBeenCalled()
      await answer('c', page('c2'))
      expect(done).toHaveBeenCalled()
      expect([seen, asked()]).toEqual([['a2 b2 c2'], ['a', 'b', 'c']])
    },
  )

  it('starts at the earliest invalidated page, and resolves on failure too', async () => {
    const { query, asked, fail } = await loaded()
    const invalidating = query.invalidate('b')
    await flush()
    await fail('b', 'down')
    await invalidating
    expect(asked()).toEqual(['b'])
  })

  it('drops an answer in flight, and still adds the page that loadMore wanted', async () => {
    const { query, list, seen, calls, asked, answer, walk } = await loaded()
    const loading = list.loadMore()
    query.invalidate()
    expect(calls[0].signal.aborted).toBe(true)
    await answer('d', page('d1'))
    await walk()
    await answer('d', page('d2'))
    expect([seen, asked()]).toEqual([['a2 b2 c2 d2'], ['d', 'a', 'b', 'c', 'd']])
    expect(await loading).toHaveLength(4)
  })

  it('replaces a first load', async () => {
    const { query, calls, answer } = manualQuery()
    const list = createPages(query, 'a', { next })
    const { seen } = watch(() => list.isLoading.value)
    query.invalidate()
    await flush()
    await answer('a', page('a2'))
    expect(calls.map(({ signal }) => signal.aborted)).toEqual([true, false])
    expect(seen).toEqual([true, false])
  })

  it('waits for a pending mutation, though invalidate does not', async () => {
    const { query, list, asked, answer } = await loaded()
    const save = deferred()
    query.mutate('b', save.promise)
    const invalidating = query.invalidate()
    await flush()
    await answer('a', page('a2', 'b'))
    await invalidating
    expect(asked()).toEqual(['a'])
    save.resolve(page('b*', 'c'))
    await flush()
    await answer('b', page('b2', 'c'))
    await answer('c', page('c2'))
    expect([textOf(list), asked()]).toEqual(['a2 b2 c2', ['a', 'b', 'c']])
  })

  it('shares its requests with another list and with resources on its pages', async () => {
    const { query, asked, walk } = await loaded()
    const other = createPages(query, 'a', { next })
    const resources = ['a', 'b'].map((key) => createResource(query, key))
    const { seen } = watch(() => textOf(other))
    watch(() => resources.map(({ value }) => value.value))
    query.invalidate()
    await walk()
    expect(seen).toEqual(['a1 b1 c1', 'a2 b2 c2'])
    expect(asked()).toEqual(['a', 'b', 'c'])
  })

  it('polls with one timer, and lets a slow walk finish', async () => {
    vi.useFakeTimers()
    const { seen, asked, answer } = await loaded({ refetchInterval: 100 })
    expect(vi.getTimerCount()).toBe(1)
    vi.advanceTimersByTime(100)
    await answer('a', page('a2', 'b'))
    vi.advanceTimersByTime(500)
    await answer('b', page('b2', 'c'))
    await answer('c', page('c2'))
    expect([seen, asked()]).toEqual([['a2 b2 c2'], ['a', 'b', 'c']])
  })

  it.each(['focus', 'online'])('walks once on %s, if a page has expired', async (type) => {
    vi.useFakeTimers()
    vi.stubGlobal('window', new EventTarget())
    const { seen, asked, walk } = await loaded()
    window.dispatchEvent(new Event(type))
    await flush()
    expect(asked()).toEqual([])
    vi.advanceTimersByTime(60_000)
    window.dispatchEvent(new Event(type))
    window.dispatchEvent(new Event(type))
    await walk()
    expect([seen, asked()]).toEqual([['a2 b2 c2'], ['a', 'b', 'c']])
  })

  it('keeps to focusInterval when the cursors have moved', async () => {
    vi.useFakeTimers()
    vi.stubGlobal('window', new EventTarget())
    const { asked, answer } = await loaded({ expiration: () => 0 })
    window.dispatchEvent(new Event('focus'))
    await answer('a', page('a2', 'x'))
    await answer('x', page('x2'))
    vi.advanceTimersByTime(4999)
    window.dispatchEvent(new Event('focus'))
    await flush()
    expect(asked()).toEqual(['a', 'x'])
  })
})

describe('keys and lifetime', () => {
  it('waits on a null key, and starts over for each new one', async () => {
    const { query, asked, answer } = manualQuery()
    const key = signal(null)
    const list = createPages(query, key, { next })
    const { seen } = watch(() => [textOf(list), list.isLoading.value].join())
    expect([await list.loadMore(), await list.refetch(), asked()]).toEqual([[], [], []])
    key.value = 'a'
    await answer('a', page('a1', 'b'))
    list.loadMore()
    key.value = 'x'
    await answer('b', page('b1'))
    await answer('x', page('x1'))
    expect(seen).toEqual([',false', ',true', 'a1,false', ',true', 'x1,false'])
  })

  it('shows the whole last list with keepPrevious, but does not extend it', async () => {
    const key = signal('a')
    const { list, seen, asked, answer } = await loaded({ keepPrevious: true }, {}, key)
    key.value = 'x'
    expect([list.isLoading.value, list.hasMore.value]).toEqual([true, false])
    list.loadMore()
    await answer('x', page('x1', 'y'))
    expect([seen, asked()]).toEqual([['x1'], ['x']])
  })

  it('comes back as long as it was, and revalidates in order', async () => {
    const key = signal('a')
    const { query, seen, asked, walk } = await loaded({}, {}, key)
    key.value = null
    await query.invalidate()
    key.value = 'a'
    await walk()
    expect(seen).toEqual(['', 'a1 b1 c1', 'a2 b2 c2'])
    expect(asked()).toEqual(['a', 'b', 'c'])
  })

  it('starts with one page under fresh', async () => {
    const { query, asked, answer } = await loaded()
    const list = createPages(query, 'a', { next, fresh: true })
    watch(() => list.pages.value)
    await answer('a', page('a2', 'b'))
    expect([textOf(list), asked()]).toEqual(['a2', ['a']])
  })

  it.each([false, true])('shows nothing from before clear (mid-walk: %s)', async (walking) => {
    const { query, list, seen, calls, answer } = await loaded({ keepPrevious: true })
    if (walking) {
      list.refetch()
      await answer('a', page('a2', 'b'))
    }
    const before = calls.splice(0)
    await query.clear()
    expect([textOf(list), list.isLoading.value]).toEqual(['', true])
    for (const call of before) call.resolve(page('late', 'c'))
    await answer('a', page('new', 'b'))
    expect(seen).toEqual(['', 'new'])
    expect(calls.map(({ key }) => key)).toEqual(['a'])
  })

  it('drops a list kept by keepPrevious, and an unwatched one, on clear', async () => {
    const key = signal('a')
    const { query, list } = await loaded({ keepPrevious: true }, {}, key)
    const unwatched = createPages(query, 'a', { next })
    expect(textOf(unwatched)).toBe('a1 b1 c1')
    key.value = 'x'
    await query.clear()
    query.hydrate('a', page('new', 'b'))
    query.hydrate('b', page('unasked'))
    expect([textOf(list), textOf(unwatched)]).toEqual(['', 'new'])
  })

  it('stops a background walk when disposed of', async () => {
    const { query, list, asked, answer } = await loaded()
    const invalidating = query.invalidate()
    await flush()
    list.dispose()
    await answer('a', page('a2', 'b'))
    await invalidating
    await query.invalidate()
    expect([textOf(list), asked(), list.isRefetching.value]).toEqual(['a2 b1 c1', ['a'], false])
  })

  it('is collected once unwatched and dropped', async () => {
    const query = createQuery({ fetcher: (key) => page(key, `${key}+`) })
    const ref = await (async () => {
      const options = { next }
      const list = createPages(query, 'a', options)
      const stop = list.pages.subscribe(() => {})
      await list.loadMore()
      await list.loadMore()
      stop()
      return new WeakRef(options)
    })()
    await collectGarbage()
    expect(ref.deref()).toBeUndefined()
    expect(query.keys()).toEqual(['a', 'a+'])
  })
})
