// @vitest-environment happy-dom
import { signal } from '@preact/signals-core'
import {
  QueryTransition,
  useQueries,
  useQuery,
  useQuerySelector,
  useQueryState,
} from 'cellquery/react'
import { startTransition, useState, useTransition } from 'react'
import { expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { Child, Data, Pending, useRenderSpy } from './support/components.tsx'
import { describeBoth, forever, setup, step } from './support/harness.tsx'

function Parent({ id = 'a', waits, ...options }) {
  const { data, isPending } = useQuery(id, options)
  return (
    <>
      <Child value={data} waits={waits} />
      <p>{isPending && '*'}</p>
    </>
  )
}

function SelectorParent({ waits }) {
  return <Child value={useQuerySelector('a', (data) => ({ data })).data} waits={waits} />
}

function ListParent({ waits }) {
  return <Child value={useQueries(['a'])[0]} waits={waits} />
}

function StateParent({ waits }) {
  return <Child value={useQueryState('a').data} waits={waits} />
}

function Counter({ onRender }) {
  const [count, setCount] = useState(0)
  useRenderSpy(onRender, setCount)
  return <p>#{count}</p>
}

function Shared({ children }) {
  const [isPending, start] = useTransition()
  return (
    <QueryTransition isPending={isPending} startTransition={start}>
      <p>{isPending && 'busy '}</p>
      {children}
    </QueryTransition>
  )
}

async function show(ui) {
  const app = setup(forever)
  app.query.hydrate(['a', 'b'], 'one', forever)
  await app.render(ui)
  return app
}

describeBoth('data on screen', () => {
  for (const readers of [1, 2]) {
    test.each([
      ['useQuerySelector', SelectorParent],
      ['useQueries', ListParent],
      ['useQueryState', StateParent],
    ])(`stays while a child suspends on new data: ${readers} of %s`, async (_, Reader) => {
      const wait = deferred()
      const waits = { two: wait.promise }
      const ui = () => Array.from({ length: readers }, (__, n) => <Reader key={n} waits={waits} />)
      const app = await show(ui())
      await step(() => app.query.mutate('a', 'two'))
      await app.render(ui())
      await step(() => wait.resolve())
      await app.shows('two'.repeat(readers))
      expect(app.history).toEqual(['one'.repeat(readers), 'two'.repeat(readers)])
    })
  }

  test('isPending lasts from the start of a refetch until its result is on screen', async () => {
    const wait = deferred()
    const app = await show(<Parent waits={{ two: wait.promise }} />)
    await step(() => app.query.invalidate('a'))
    await app.shows('one*')
    await app.answer(0, 'two')
    await app.shows('one*')
    await step(() => wait.resolve())
    await app.shows('two')
    expect(app.history).toEqual(['one', 'one*', 'two'])
  })

  test('isPending covers an async mutation', async () => {
    const app = await show(<Pending />)
    const saving = deferred()
    await step(() => app.query.mutate('a', saving.promise))
    await step(() => saving.resolve('two'))
    expect(app.history).toEqual(['one', 'one*', 'two'])
  })

  test('newer data overtakes data that a child still waits on', async () => {
    const app = await show(<Parent waits={{ two: deferred().promise }} />)
    await step(() => app.query.mutate('a', 'two'))
    await step(() => app.query.mutate('a', 'three'))
    expect(app.history).toEqual(['one', 'one*', 'three'])
  })

  test('an instant revalidation after a key change brings no fallback', async () => {
    const waits = { two: deferred().promise }
    const app = await show(<Parent waits={waits} />)
    app.query.hydrate('c', 'old')
    await app.render(<Parent id="c" waits={waits} fetcher={() => 'two'} />)
    await app.shows('old*')
    expect(app.history).not.toContain('loading')
  })

  test('transition: false applies a change urgently', async () => {
    const app = await show(<Parent waits={{ two: deferred().promise }} transition={false} />)
    await step(() => app.query.mutate('a', 'two'))
    await app.shows('loading')
  })

  test('a slow refetch does not hold up an unrelated transition', async () => {
    const spy = vi.fn()
    const app = await show([<Pending key="a" />, <Counter key="n" onRender={spy} />])
    await step(() => app.query.invalidate('a'))
    await step(() => startTransition(() => spy.mock.lastCall[0](1)))
    await app.shows('one*#1')
  })

  test.each([1, 3])('%i readers follow during an async action', async (n) => {
    const app = await show(Array.from({ length: n }, (_, index) => <Data key={index} />))
    const saving = deferred()
    await step(() =>
      startTransition(() => app.query.mutate('a', saving.promise, { optimistic: () => 'guess' })),
    )
    await app.shows('guess'.repeat(n))
    await step(() => saving.resolve('two'))
    expect(app.history).toEqual(['one', 'guess', 'two'].map((text) => text.repeat(n)))
  })

  test('a component that mounts after a write starts from the written value', async () => {
    const app = await show([<Data key="first" />])
    await step(() => {
      void app.query.mutate('a', 'two')
      app.draw([<Data key="second" />])
    })
    expect(app.history).toEqual(['one', 'two'])
  })
})

describeBoth('QueryTransition', () => {
  const pair = (options) => (
    <Shared>
      <Pending {...options} />
      <Pending id="b" {...options} />
    </Shared>
  )

  test('a refetch by anyone is pending for every hook, until it is on screen', async () => {
    const app = await show(pair())
    await step(() => app.query.query('a', { fresh: true }))
    await app.answer(0, 'two')
    await app.shows('twoone')
    expect(app.history).toEqual(['oneone', 'busy one*one*', 'twoone'])
  })

  test('an async mutation runs in it, and a failure ends it', async () => {
    const app = await show(pair())
    const saving = deferred()
    await step(() => app.query.mutate('b', saving.promise).catch(String))
    await app.shows('busy one*one*')
    await step(() => saving.reject(new Error('down')))
    await app.shows('oneone')
  })

  test('it stays pending while a child suspends on the result', async () => {
    const wait = deferred()
    const waits = { two: wait.promise }
    const app = await show(
      <Shared>
        <Parent waits={waits} />
        <Parent waits={waits} />
      </Shared>,
    )
    await step(() => app.query.invalidate('a'))
    await app.answer(0, 'two')
    await step(() => wait.resolve())
    await app.shows('twotwo')
    expect(app.history).toEqual(['oneone', 'busy one*one*', 'twotwo'])
  })

  test('it ends when the hook unmounts', async () => {
    const app = await show(pair())
    await step(() => app.query.invalidate('a'))
    await app.render(<Shared>gone</Shared>)
    await app.shows('gone')
  })

  test('ignoreTransitionContext stays out of it', async () => {
    const app = await show(pair({ ignoreTransitionContext: true }))
    await step(() => app.query.invalidate('a'))
    await app.shows('one*one')
  })

  test('it ends with the refetch, though the hook has opted out meanwhile', async () => {
    const app = await show(pair())
    await step(() => app.query.invalidate('a'))
    await app.render(pair({ ignoreTransitionContext: true }))
    await app.shows('busy one*one')
    await app.answer(0, 'two')
    await app.shows('twoone')
  })

  test('a hook does not watch the signals that startTransition reads', async () => {
    const watched = vi.fn()
    const route = signal('/', { watched })
    const start = vi.fn(() => route.value)
    const app = await show(
      <QueryTransition isPending={false} startTransition={start}>
        <Pending />
      </QueryTransition>,
    )
    await step(() => app.query.invalidate('a'))
    expect(start).toHaveBeenCalledTimes(1)
    expect(watched).not.toHaveBeenCalled()
  })
})
