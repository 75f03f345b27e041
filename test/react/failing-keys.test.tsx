// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import { useInfiniteQuery, useMutation, useQueries, useQuery, useQueryState } from 'cellquery/react'
import * as React from 'react'
import { describe, expect, test, vi } from 'vitest'
import { Data, State, useRenderSpy } from './support/components.tsx'
import {
  Boundary,
  createScreen,
  describeBoth,
  driveWith,
  forever,
  isAtLeast,
  setup,
  step,
} from './support/harness.tsx'

/** It stops answering in the end, so that a loop fails its test rather than hangs it. */
function failing(limit = 200) {
  let count = 0
  return vi.fn(() => new Promise((_, reject) => ++count < limit && reject(new Error('down'))))
}
const pause = () => step(undefined, new Promise((resolve) => setTimeout(resolve, 2)))

function ThrowsRefetch() {
  const { data, error } = useQuery('a')
  if (error) throw error
  return data
}

function ThrowsState() {
  const { data, error } = useQueryState('a')
  if (error) throw error
  return data ?? 'none'
}

function ThrowsList() {
  const { pages, error } = useInfiniteQuery('a', { next: () => null })
  if (error) throw error
  return pages[0]
}

describeBoth('a component that throws its error', () => {
  for (const beside of [null, <State key="beside" />]) {
    test.each([
      ['useQuery', ThrowsRefetch],
      ['useQueryState', ThrowsState],
      ['useInfiniteQuery', ThrowsList],
    ])(
      `tries again when reset${beside ? ', beside another reader' : ''}: %s`,
      async (_, Reader) => {
        const app = setup()
        app.query.hydrate('a', 'old', forever)
        await app.render([
          <Boundary key="thrower">
            <Reader />
          </Boundary>,
          beside,
        ])
        await step(() => app.query.query('a', { fresh: true }).catch(String))
        await app.fail(0, 'first')
        expect(app.text()).toMatch(/^error:first/)
        await app.reset()
        await app.fail(1, 'second')
        expect(app.text()).toMatch(/^error:second/)
        await app.reset()
        await app.answer(2, 'new')
        await app.shows(beside ? 'newnew' : 'new')
        expect(app.calls).toHaveLength(3)
      },
    )
  }

  test('tries a failed first load again when mounted anew', async () => {
    const app = setup()
    const ui = (key) => (
      <Boundary key={key}>
        <ThrowsState />
      </Boundary>
    )
    await app.render(ui(1))
    await app.fail(0, 'down')
    await app.render(ui(2))
    await app.answer(1, 'new')
    expect(app.history).toEqual(['none', 'error:down', 'none', 'new'])
  })
})

describeBoth('mounts on a failing key', () => {
  const Message = () => useQueryState('a').error.message
  function Gate({ children }) {
    return useQueryState('a').isLoading ? 'spinner' : children
  }

  test.each([
    ['reads the error', <Message key="child" />, 'down'],
    ['suspends', <Data key="child" />, 'error:down'],
  ])('back off together when a child %s', async (_, child, text) => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const fetcher = failing()
    const app = setup({ fetcher })
    await app.render(<Gate>{child}</Gate>)
    for (let round = 0; round < 10; round++) await step()
    await app.shows(text)
    expect(fetcher.mock.calls.length).toBeLessThanOrEqual(4)
  })

  test('try again once the pause is over', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const fetcher = failing()
    const app = setup({ fetcher })
    for (let mount = 0; mount < 8; mount++) await app.render(<State key={mount} />)
    expect([app.text(), fetcher.mock.calls.length]).toEqual(['none down', 4])
    vi.advanceTimersByTime(256)
    await app.render(<State key="later" />)
    expect(fetcher).toHaveBeenCalledTimes(5)
  })
})

describeBoth('retries', (driver) => {
  const always = { retry: () => true, retryDelay: 1 }
  const Listed = (options) => useQueries(['a'], options).join()

  test.each([
    ['a subscribed reader', State],
    ['a suspended mount', Data],
    ['a suspended list of keys', Listed],
  ])('go on for %s, and end when it has gone', async (_, Reader) => {
    const fetcher = failing(Infinity)
    const app = setup({ fetcher })
    let hasEnded = false
    app.query.subscribe('a', 'error', () => (hasEnded = true))
    await app.render(<Reader {...always} />)
    while (fetcher.mock.calls.length < 15 && !hasEnded) await pause()
    expect(hasEnded).toBe(false)
    await app.render(null)
    for (let round = 0; round < 1000 && !hasEnded; round++) await pause()
    expect([hasEnded, app.query.cell('a').isRefetching.value]).toEqual([true, false])
  })

  test.runIf(driver === 'act')('all happen while one act keeps React from rendering', async () => {
    const fetcher = failing()
    const app = setup({ fetcher, retry: 4, retryDelay: 1 })
    const ended = app.query.once('a', 'error')
    await app.render(<Data />)
    await step(undefined, ended)
    expect(fetcher).toHaveBeenCalledTimes(5)
  })

  test.each([
    ['a subscribed reader', State],
    ['a suspended mount', Data],
  ])('use the latest options of %s', async (_, Reader) => {
    const app = setup()
    await app.render(<Reader {...always} />)
    await app.render(<Reader {...always} fetcher={() => 'renewed'} />)
    await app.fail(0, 'expired token')
    for (let round = 0; round < 100 && !app.query.peek('a'); round++) await pause()
    await app.shows('renewed')
    expect(app.calls).toHaveLength(1)
  })
})

describeBoth('a hook', () => {
  test('tags a value that someone else loaded, with its latest tags', async () => {
    const app = setup()
    app.query.hydrate('a', 'one', forever)
    await app.render(<Data tags={['t']} />)
    await step(() => app.query.invalidate({ tags: ['t'] }))
    await app.answer(0, 'two')
    await app.render(<Data tags={['u']} />)
    await step(() => app.query.invalidate({ tags: ['u'] }))
    await app.answer(1, 'three')
    await app.shows('three')
  })

  test.runIf(isAtLeast(2))(
    'in a hidden Activity loses its mutation result to clear()',
    async () => {
      function Saver({ onRender }) {
        const { data, mutate } = useMutation(() => 'private')
        useRenderSpy(onRender, mutate)
        return <p>{data ?? 'idle'}</p>
      }
      const spy = vi.fn()
      const saver = <Saver onRender={spy} />
      const ui = (mode) => <React.Activity mode={mode}>{saver}</React.Activity>
      const app = setup()
      await app.render(ui('visible'))
      await step(() => spy.mock.lastCall[0]())
      await app.render(ui('hidden'))
      await step(() => app.query.clear())
      await app.render(ui('visible'))
      expect(app.history).toEqual(['idle', 'private', '', 'idle'])
    },
  )
})

describe('an instance made by a component that suspends', () => {
  driveWith('scheduler')

  test('is named as the cause of the endless loading', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
    const fetcher = () => new Promise((resolve) => setTimeout(resolve, 5))
    function App() {
      const [query] = React.useState(() => createQuery({ fetcher }))
      return <Data query={query} id="looping" />
    }
    await createScreen().render(<App />)
    await vi.waitFor(() => expect(logged).toHaveBeenCalled(), 10_000)
    expect(String(logged.mock.calls[0][0])).toMatch(/"looping" keeps loading.*useState.*<Suspense>/)
  })
})
