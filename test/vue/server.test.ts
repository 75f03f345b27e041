import { QueryPlugin, useInfiniteQuery, useQuery } from 'cellquery/vue'
import { expect, test, vi } from 'vitest'
import { computed, createSSRApp, h } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { setUp } from './harness.ts'

const polling = { refetchInterval: 1000 }
const render = (query, setup) => renderToString(createSSRApp({ setup }).use(QueryPlugin, { query }))

test('awaited keys load, one after another, and leave no timer or channel', async () => {
  const { query } = setUp({ fetcher: (key) => `${key}!`, expiration: () => 1000 })
  const html = await render(query, async () => {
    const user = useQuery('user', () => ({ ...polling, retry: () => false }))
    const list = useInfiniteQuery(user.data, { ...polling, next: () => null })
    const text = computed(() => `${list.pages.value.join()} ${user.isExpired.value}`)
    expect(text.value).toBe(' true')
    await user
    await list
    return () => h('p', text.value)
  })
  expect(html).toBe('<p>user!! false</p>')
  expect([vi.getTimerCount(), query.broadcast()]).toEqual([0, undefined])
})

test('a key that is not awaited renders what is cached, or as loading, and makes no request', async () => {
  const { query, calls } = setUp()
  await query.mutate('expired', 'old')
  const html = await render(query, () => {
    const [expired, missing] = [useQuery('expired', polling), useQuery('missing', polling)]
    const list = useInfiniteQuery('list', { next: () => null })
    return () =>
      h('p', [expired.data, missing.isLoading, list.isLoading].map((r) => r.value).join())
  })
  expect([html, calls, vi.getTimerCount()]).toEqual(['<p>old,true,true</p>', [], 0])
})

test('a failure is rendered', async () => {
  const { query } = setUp({ fetcher: () => Promise.reject(new Error('down')) })
  const html = await render(query, async () => {
    const { error } = await useQuery('a')
    return () => h('p', error.value.message)
  })
  expect(html).toBe('<p>down</p>')
})

test('a guard or a store that runs before the render starts no polling', async () => {
  const { query } = setUp({ fetcher: (key) => key })
  const app = createSSRApp({}).use(QueryPlugin, { query })
  const { data } = await app.runWithContext(() => useQuery('a', polling))
  expect([data.value, vi.getTimerCount()]).toEqual(['a', 0])
})
