// @vitest-environment happy-dom
import { createQuery, defineQuery } from 'cellquery'
import {
  QueryPlugin,
  useInfiniteQuery,
  useMutation,
  useQuery,
  useQueryInstance,
} from 'cellquery/vue'
import { describe, expect, test, vi } from 'vitest'
import {
  computed,
  createApp,
  h,
  isProxy,
  isRef,
  KeepAlive,
  reactive,
  ref,
  Suspense,
  watch,
} from 'vue'
import { setUp } from './harness.ts'

const next = (page) => page.next

/** Each composable that loads, as a function that gives the text of what it has. */
const readers = Object.entries({
  useQuery: (key, options) => useQuery(key, options),
  useInfiniteQuery: (key, options) => useInfiniteQuery(key, { next: () => null, ...options }),
})
const textOf = ({ data, pages, error }) =>
  error.value?.message ?? (data ? data.value : pages.value[0]) ?? 'none'

describe('refs', () => {
  test('hold the cached value itself, and cannot be assigned to', async () => {
    const { query, inScope, answer } = setUp()
    const [{ data }] = inScope(() => useQuery('a', { query }))
    await answer(0, { labels: [] })
    expect([isRef(data), isProxy(data.value)]).toEqual([true, false])
    expect(data.value).toBe(query.peek('a'))
    expect(() => (data.value = {})).toThrow('Call mutate()')
  })

  test('a component renders only for the refs that it reads', async () => {
    const { query, show, answer, step } = setUp()
    const rendered = []
    await show({
      setup: () => useQuery('a'),
      render: ({ data }) => String(rendered.push(data)),
    })
    await answer(0, { n: 1 })
    await step(() => query.invalidate('a'))
    await answer(1, { n: 1 })
    expect(rendered).toEqual([undefined, { n: 1 }])
  })

  test('a watcher hears once of each new value', async () => {
    const { query, inScope, answer, step } = setUp()
    const key = ref('a')
    const heard = []
    inScope(() => watch(useQuery(key, { query }).data, (value) => heard.push(value)))
    await answer(0, 'A')
    await query.mutate('b', 'A', { expiration: () => Infinity })
    await step(() => (key.value = 'b'))
    await step(() => query.mutate('b', 'B'))
    expect(heard).toEqual(['A', 'B'])
  })

  test.each(readers)('%s: a computed sees a new key or a write at once', async (_, use) => {
    const { query, inScope, answer, step } = setUp()
    const key = ref('a')
    const [result] = inScope(() => use(key, { query }))
    const text = computed(() => textOf(result))
    await answer(0, 'A')
    expect(text.value).toBe('A')
    key.value = 'b'
    expect(text.value).toBe('none')
    query.mutate('b', 'B')
    expect(text.value).toBe('B')
    await step(() => {})
    query.mutate('b', 'C')
    expect(text.value).toBe('C')
  })
})

describe('keys and options', () => {
  test.each(readers)('%s: two changes in one tick make one request', async (_, use) => {
    const { query, inScope, step, requested } = setUp()
    const filter = reactive({ label: 'a', page: 1 })
    inScope(() => use(() => filter.label + filter.page, { query }))
    await step(() => ((filter.label = 'b'), (filter.page = 2)))
    expect(requested()).toEqual(['a1', 'b2'])
  })

  test('a definition takes reactive arguments, follows them, and fetches with plain ones', async () => {
    const { query, inScope, step } = setUp()
    const fetcher = vi.fn((args) => structuredClone(args).labels.join())
    const issues = defineQuery('issues', { fetcher, expiration: () => 0 })
    const filter = reactive({ labels: ['bug'] })
    const [{ data }] = inScope(() => useQuery(() => issues(filter), { query }))
    await step(() => filter.labels.push('ui'))
    expect(data.value).toBe('bug,ui')
    await step(() => (filter.labels = ['bug', 'ui']))
    expect(fetcher).toHaveBeenCalledTimes(2)
  })

  test('a defined key and the instance may sit in deep refs', async () => {
    const { query, inScope } = setUp()
    const issue = defineQuery('issue', { fetcher: (id) => id })
    const [result] = inScope(() => useQuery(ref(issue(7)), ref({ query })))
    expect((await result).data.value).toBe(7)
  })

  test.each([
    ['useQuery', useQuery],
    ['useInfiniteQuery', useInfiniteQuery],
  ])('%s: new options count, and query nothing by themselves', async (_, use) => {
    const { query, inScope, answer, step, advance, calls } = setUp({ expiration: () => 0 })
    const more = ref({})
    inScope(() => use('a', () => ({ query, next, ...more.value })))
    await answer(0, {})
    await step(() => (more.value = { refetchInterval: 1000 }))
    expect(calls).toHaveLength(1)
    await advance(1000)
    await answer(1, {})
    await step(() => (more.value = {}))
    await advance(5000)
    expect(calls).toHaveLength(2)

    const other = createQuery({ fetcher: vi.fn(() => 'other') })
    await step(() => (more.value = { query: other }))
    expect(other.peek('a')).toBe('other')
  })

  test('a list loads more, and keeps the last one while a new one loads', async () => {
    const { show, answer, step } = setUp()
    const first = ref('a1')
    let list
    const { text } = await show({
      setup: () => (list = useInfiniteQuery(first, { next, keepPrevious: true })),
      render: ({ pages, hasMore }) => pages.map(({ item }) => item).join() + (hasMore ? '+' : ''),
    })
    await answer(0, { item: 'x', next: 'a2' })
    expect(text()).toBe('x+')
    await step(() => list.loadMore())
    await answer(1, { item: 'y' })
    await step(() => (first.value = 'b1'))
    expect([text(), list.isLoading.value]).toEqual(['x,y', true])
    await answer(2, { item: 'z' })
    expect(text()).toBe('z')
  })

  test.each([
    [(query) => useQuery(7, { query }), /invalid key/],
    [(query) => useQuery('a', { query, retry: ref(1) }), /invalid retry/],
    [(query) => useInfiniteQuery('a', { query }), /invalid next/],
    [(query) => useMutation({}, { query }), /invalid mutation/],
    [() => useQuery('a'), /app\.use\(QueryPlugin\), or pass \{ query \}/],
    [(query) => createApp({}).use(QueryPlugin, query), /app\.use\(QueryPlugin, \{ query \}\)/],
    [() => createApp({}).use(QueryPlugin, { query: {} }), /invalid query/],
  ])('bad input is refused: %s', (use, message) => {
    const { query } = setUp()
    expect(() => use(query)).toThrow(message)
  })
})

describe('the plugin', () => {
  test("makes an instance, and gives defaults that a definition's and a call's options beat", async () => {
    const { show } = setUp()
    const fetcher = () => new Promise(() => {})
    const issue = defineQuery('issue', { fetcher, placeholder: 2 })
    const setup = () => {
      const all = [useQuery('a'), useQuery(issue(1)), useQuery(issue(2), { placeholder: 3 })]
      expect(useQueryInstance().cell('a').isRefetching.value).toBe(true)
      return () => all.map(({ data }) => data.value).join('')
    }
    const { text } = await show({ setup }, { query: undefined, fetcher, placeholder: 1 })
    expect(text()).toBe('123')
  })

  test('syncs tabs until the app is unmounted', async () => {
    const { query, show } = setUp()
    const page = { setup: () => useQuery('a'), render: ({ data }) => data ?? '' }
    const { app, text } = await show(page, { broadcast: 'vue-tabs' })
    const broadcast = new BroadcastChannel('vue-tabs')
    vi.advanceTimersByTime(10)
    await createQuery({ broadcast }).mutate('a', 'theirs')
    await vi.waitFor(() => expect(text()).toBe('theirs'))
    broadcast.close()
    app.unmount()
    expect(query.broadcast()).toBeUndefined()
  })
})

describe.each(readers)('%s', (_, use) => {
  function suspended(options?) {
    const Page = {
      async setup() {
        const result = await use('a', options)
        return () => h('p', textOf(result))
      },
    }
    return { render: () => h(Suspense, null, { default: h(Page), fallback: h('i', 'wait') }) }
  }

  test('suspends for the first load only', async () => {
    const { query, show, answer, step } = setUp()
    const { text } = await show(suspended())
    expect(text()).toBe('wait')
    await answer(0, 'A')
    await step(() => query.invalidate('a'))
    expect(text()).toBe('A')
    await answer(1, 'B')
    expect(text()).toBe('B')
  })

  test('a failure ends the wait, and the component can recover', async () => {
    const { query, show, fail, answer, step } = setUp()
    const { text } = await show(suspended())
    await fail(0, 'down')
    expect(text()).toBe('down')
    await step(() => query.invalidate('a'))
    await answer(1, 'up')
    expect(text()).toBe('up')
  })

  test('a placeholder does not suspend', async () => {
    const { show, answer } = setUp()
    const { text } = await show(suspended({ placeholder: 'soon' }))
    expect(text()).toBe('soon')
    await answer(0, 'A')
    expect(text()).toBe('A')
  })

  test('a wait follows the key, and there is none for a null key', async () => {
    const { query, inScope, answer, step } = setUp()
    const key = ref(null)
    const [result] = inScope(() => use(key, { query }))
    expect(textOf(await result)).toBe('none')
    const done = vi.fn()
    await step(() => ((key.value = 'a'), result.then(done)))
    await step(() => (key.value = 'b'))
    await answer(0, 'A')
    expect(done).not.toHaveBeenCalled()
    await answer(1, 'B')
    expect(textOf(done.mock.calls[0][0])).toBe('B')
  })

  test('stopping the scope ends a wait, polling and the following of the key', async () => {
    const { query, inScope, advance, step, requested } = setUp()
    const key = ref('a')
    const [result, scope] = inScope(() => use(key, { query, refetchInterval: 1000 }))
    const waiting = Promise.resolve(result)
    await step(() => {})
    scope.stop()
    await waiting
    await step(() => (key.value = 'b'))
    await result
    await advance(5000)
    expect([requested(), vi.getTimerCount()]).toEqual([['a'], 0])
  })

  test('under KeepAlive, a deactivated view stops polling, and catches up on return', async () => {
    const { query, show, answer, advance, step, requested } = setUp()
    const [isOpen, hasLate, key] = [ref(true), ref(false), ref('a')]
    const Reader = {
      props: ['id'],
      setup(props) {
        const result = use(() => props.id, { refetchInterval: 1000 })
        return () => textOf(result)
      },
    }
    const View = {
      render: () => h('p', [h(Reader, { id: key.value }), hasLate.value && h(Reader, { id: 'c' })]),
    }
    const { text } = await show({
      render: () => h(KeepAlive, null, () => (isOpen.value ? h(View) : h({ render: () => '-' }))),
    })
    await answer(0, 'A')
    await step(() => (isOpen.value = false))
    await advance(5000)
    await step(() => query.mutate('a', 'edited', { expiration: () => Infinity }))
    await step(() => (isOpen.value = true))
    expect([text(), requested()]).toEqual(['edited', ['a']])
    await advance(1000)
    await answer(1, 'polled')
    expect(text()).toBe('polled')

    await step(() => (isOpen.value = false))
    await step(() => ((key.value = 'b'), (hasLate.value = true)))
    expect(requested()).toEqual(['a', 'a'])
    await step(() => (isOpen.value = true))
    expect(
      requested()
        .slice(2)
        .sort((a, b) => a.localeCompare(b)),
    ).toEqual(['b', 'c'])
  })

  test('under KeepAlive, a view does not come back with what was cleared meanwhile', async () => {
    const { query, show, answer, step } = setUp()
    const isOpen = ref(true)
    const View = {
      setup() {
        const result = use('a')
        return () => h('p', textOf(result))
      },
    }
    const { text } = await show({
      render: () => h(KeepAlive, null, () => (isOpen.value ? h(View) : h({ render: () => '-' }))),
    })
    await answer(0, 'secret')
    await step(() => (isOpen.value = false))
    await step(() => query.clear())
    await step(() => (isOpen.value = true))
    expect(text()).toBe('none')
    await answer(1, 'next user')
    expect(text()).toBe('next user')
  })
})
