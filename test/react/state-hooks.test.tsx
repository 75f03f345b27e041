// @vitest-environment happy-dom
import { useInfiniteQueryState, useQueriesState } from 'cellquery/react'
import { useLayoutEffect } from 'react'
import { expect, test, vi } from 'vitest'
import { useRenderSpy } from './support/components.tsx'
import { describeBoth, forever, setup, step } from './support/harness.tsx'

describeBoth('useQueriesState', () => {
  function States({ keys, onRender }) {
    const states = useQueriesState(keys)
    useRenderSpy(onRender, states)
    return states
      .map(({ data, error, isLoading }) => (isLoading ? '…' : (error?.message ?? data ?? '-')))
      .join()
  }

  test('loads its keys at once, and each succeeds or fails by itself', async () => {
    const spy = vi.fn()
    const app = setup()
    await app.render(<States keys={['a', null, 'b', 'a']} onRender={spy} />)
    expect(app.requested()).toEqual(['a', 'b'])
    await app.fail(1, 'down')
    await app.answer(0, 'A')
    await step(() => spy.mock.lastCall[0][2].refetch())
    await app.answer(2, 'B')
    expect(app.history).toEqual(['…,-,…,…', '…,-,down,…', 'A,-,down,A', 'A,-,…,A', 'A,-,B,A'])
  })

  test('loads only the keys that are added, though the others have expired or failed', async () => {
    const app = setup({ expiration: () => 0 })
    await app.render(<States keys={[]} />)
    await app.render(<States keys={['a', 'b']} />)
    await app.answer(0, 'A')
    await app.fail(1, 'down')
    await app.render(<States keys={['c', 'b', 'a']} />)
    expect([app.text(), app.requested()]).toEqual(['…,down,A', ['a', 'b', 'c']])
  })

  test('renders only for the fields that were read', async () => {
    const spy = vi.fn()
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    await app.render(<States keys={['a']} onRender={spy} />)
    spy.mockClear()
    await step(() => app.query.invalidate('a'))
    await app.answer(0, 'A')
    expect(spy).not.toHaveBeenCalled()
  })
})

describeBoth('useInfiniteQueryState', () => {
  function List({ id, onRender, ...options }) {
    const list = useInfiniteQueryState(id, { next: (page) => page.next, ...options })
    useRenderSpy(onRender, list)
    const { pages, isLoading, hasMore, error } = list
    const parts = [...pages.map((page) => page.text), isLoading && '…', hasMore && '+']
    return [...parts, error?.message].filter(Boolean).join('') || 'empty'
  }

  async function show(id, options) {
    const spy = vi.fn()
    const app = setup(forever)
    const change = (key) => app.render(<List id={key} onRender={spy} {...options} />)
    await change(id)
    return { ...app, change, list: () => spy.mock.lastCall[0] }
  }

  test('waits on null, then loads and grows with no fallback', async () => {
    const app = await show(null)
    expect([await app.list().loadMore(), app.calls]).toEqual([[], []])
    await app.change('1')
    await app.answer(0, { text: 'A', next: '2' })
    await step(() => app.list().loadMore())
    await app.answer(1, { text: 'B' })
    expect(app.history).toEqual(['empty', '…', 'A+', 'AB'])
    expect(app.requested()).toEqual(['1', '2'])
  })

  test.each(['refetch', 'loadMore'])('a failed first page is tried by %s', async (action) => {
    const app = await show('1')
    await app.fail(0, 'down')
    await app.shows('down')
    await step(() => app.list()[action]())
    await app.answer(1, { text: 'A', next: '2' })
    await app.shows('A+')
    expect(app.requested()).toEqual(['1', '1'])
  })

  test('does not fetch again a page that it has loaded before its effects ran', async () => {
    function Eager() {
      const { pages, loadMore } = useInfiniteQueryState('1', { next: (page) => page.next })
      useLayoutEffect(() => void loadMore(), [loadMore])
      return pages.length
    }
    const fetcher = vi.fn(() => ({}))
    const app = setup({ fetcher, expiration: () => 0 })
    app.query.hydrate('1', { next: '2' }, forever)
    await app.render(<Eager />)
    await app.shows('2')
    expect(fetcher).toHaveBeenCalledTimes(1)
  })

  test('keeps the previous list if asked to, but none past clear()', async () => {
    const app = await show('1', { keepPrevious: true })
    await app.answer(0, { text: 'A', next: '2' })
    await app.change('x')
    await app.answer(1, { text: 'X' })
    await step(() => app.query.clear())
    await app.answer(2, { text: 'Y' })
    expect(app.history).toEqual(['…', 'A+', 'A…', 'X', '…', 'Y'])
  })
})
