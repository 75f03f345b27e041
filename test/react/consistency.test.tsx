// @vitest-environment happy-dom
import { batch } from '@preact/signals-core'
import {
  useInfiniteQuery,
  useQueries,
  useQuery,
  useQuerySelector,
  useQueryState,
  useQueryStatus,
} from 'cellquery/react'
import { memo, startTransition, useLayoutEffect, useState, useTransition } from 'react'
import { flushSync } from 'react-dom'
import { describe, expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { isLong } from '../support/long.ts'
import { Child, Data, useRenderSpy } from './support/components.tsx'
import { describeBoth, driveWith, forever, setup, Slow, step } from './support/harness.tsx'

const hooks = {
  useQuery: (key) => useQuery(key).data,
  'transition: false': (key) => useQuery(key, { transition: false }).data,
  useQueryState: (key) => useQueryState(key).data,
  useQuerySelector: (key) => useQuerySelector(key, (data) => data),
  useQueries: (key) => useQueries([key])[0],
  useInfiniteQuery: (key) => useInfiniteQuery(key, { next: () => null }).pages[0],
}

async function show(ui, values = { a: 0, b: 0 }) {
  const app = setup(forever)
  for (const [key, value] of Object.entries(values)) app.query.hydrate(key, value, forever)
  await app.render(ui)
  return { ...app, write: (key, value) => app.query.mutate(key, value, forever) }
}

const [first, second] = [1, 2].map((id) => ({ id, title: `item ${id}` }))
const Row = memo(function Row({ id }) {
  return useQuerySelector('a', (list) => list.find((item) => item.id === id).title)
})

function Waiting({ id = 'a', waits }) {
  return <Child value={useQuery(id).data} waits={waits} />
}

describeBoth('a render sees the cache as it is', () => {
  describe.each(Object.entries(hooks))('%s', (_, useData) => {
    function Selected({ onRender }) {
      'use no memo'
      const [id, setId] = useState(1)
      useRenderSpy(onRender, setId)
      return useData('a').find((item) => item.id === id).title
    }
    function List() {
      'use no memo'
      return useData('a').map(({ id }) => <Row key={id} id={id} />)
    }
    function Value({ id }) {
      'use no memo'
      return String(useData(id))
    }

    test.each([
      ['a write', (app, select) => (app.write('a', [first, second]), select())],
      [
        'an awaited write',
        (app, select) => app.write('a', async () => [first, second]).then(select),
      ],
      [
        'an awaited refetch',
        (app, select) =>
          app.query.query('a', { fresh: true, fetcher: () => [first, second] }).then(select),
      ],
    ])('state that is set after %s meets the new data', async (__, run) => {
      const spy = vi.fn()
      const app = await show(<Selected onRender={spy} />, { a: [first] })
      await step(() => run(app, () => spy.mock.lastCall[0](2)))
      expect(app.history).toEqual(['item 1', 'item 2'])
    })

    test('rows that select from the list come and go with it', async () => {
      const app = await show(<List />, { a: [first] })
      await step(() => app.write('a', [first, second]))
      await step(() => app.query.invalidate('a'))
      await step(() => app.calls[0].resolve([second]), flush())
      expect(app.history).toEqual(['item 1', 'item 1item 2', 'item 2'])
    })

    test.each([false, true])('the keys of a batch show together (action: %s)', async (acts) => {
      const app = await show([<Data key="1" />, <Value key="2" id="a" />, <Data key="3" id="b" />])
      const action = deferred()
      const write = () => batch(() => [app.write('a', 1), app.write('b', 1)])
      await step(acts ? () => startTransition(() => (write(), action.promise)) : write)
      await app.shows('111')
      await step(() => action.resolve())
      expect(app.history).toEqual(['000', '111'])
    })
  })

  test('flags agree with data, in one hook and across two', async () => {
    function Own() {
      const { data, isRefetching } = useQuery('a')
      return isRefetching ? '…' : data
    }
    const Flag = () => (useQueryStatus('a').isRefetching ? '…' : '.')
    const app = await show([<Own key="1" />, <Flag key="2" />, <Data key="3" />])
    await step(() => app.query.invalidate('a'))
    await app.answer(0, 1)
    expect(app.history).toEqual(['0.0', '……0', '1.1'])
  })

  test('a child that is suspended on one key holds no other back', async () => {
    const wait = deferred()
    const app = await show([
      <Waiting key="a" waits={{ 1: wait.promise }} />,
      <Data key="b" id="b" />,
    ])
    await step(() => app.write('a', 1))
    // More than React has lanes for.
    for (let count = 1; count <= 12; count++) {
      await step(() => app.write('b', count))
      expect(app.text()).toBe(`0${count}`)
    }
    await step(() => wait.resolve())
    await app.shows('112')
    expect(app.history).not.toContain('loading')
  })

  test('nor does it when one hook has both keys', async () => {
    const waits = { 1: deferred().promise }
    function Both() {
      const [a, b] = useQueries(['a', 'b'])
      return [<Child key="a" value={a} waits={waits} />, b]
    }
    const app = await show(<Both />)
    await step(() => app.write('a', 1))
    await step(() => app.write('b', 1))
    expect(app.history).toEqual(['00', '01'])
  })

  test('nor does a transition that waits for another key', async () => {
    const ui = (id) => [<Data key="page" id={id} />, <Data key="b" id="b" />]
    const app = await show(ui('a'))
    await step(() => startTransition(() => app.draw(ui('c'))))
    for (let count = 1; count <= 12; count++) {
      await step(() => app.write('b', count))
      expect(app.text()).toBe(`0${count}`)
    }
  })

  test('the rest move on when the reader with the suspended child goes', async () => {
    const rest = <Data key="rest" />
    const app = await show([<Waiting key="a" waits={{ 1: deferred().promise }} />, rest])
    await step(() => app.write('a', 1))
    await app.render([rest])
    await app.shows('1')
  })
})

describe('a write in the midst of a transition', () => {
  driveWith('scheduler')

  test('is in no commit without the readers that the transition leaves out', async () => {
    let hasRendered = false
    function Last() {
      'use no memo'
      hasRendered = true
      return <Slow />
    }
    const header = <Data key="header" />
    const app = await show([header, <Data key="page" />])
    startTransition(() =>
      app.draw([header, <Data key="page" />, <Last key="last" />, <i key="i" />]),
    )
    while (!hasRendered) await flush()
    await step(() => app.write('a', 1))
    expect(app.history).toEqual(['00', '11'])
  })
})

describe('state that is set in the midst of the background render', () => {
  driveWith('scheduler')

  test('meets the new data', async () => {
    let seen
    function Selected({ onRender }) {
      'use no memo'
      const [id, setId] = useState(1)
      useRenderSpy(onRender, setId)
      seen = useQuery('a').data
      return [seen.find((item) => item.id === id).title, <Slow key="1" />, <Slow key="2" />]
    }
    const spy = vi.fn()
    const app = await show(<Selected onRender={spy} />, { a: [first] })
    void app.write('a', [first, second])
    while (seen.length < 2) await flush()
    await step(() => flushSync(() => spy.mock.lastCall[0](2)))
    expect(app.history).toEqual(['item 1', 'item 2'])
  })
})

describe('a batch that comes before a new reader has subscribed', () => {
  driveWith('scheduler')

  test('shows together', async () => {
    function Writer({ write }) {
      useLayoutEffect(write, [write])
      return null
    }
    const old = <Data key="a" />
    const app = await show([old])
    const write = () => void batch(() => [app.write('a', 1), app.write('b', 1)])
    await app.render([old, <Data key="b" id="b" />, <Writer key="writer" write={write} />])
    expect(app.history).toEqual(['0', '00', '11'])
  })
})

describe('the screen keeps up', () => {
  driveWith('scheduler')

  function Heavy() {
    const data = String(useQuery('a').data)
    return [data, <Slow key={`1${data}`} />, <Slow key={`2${data}`} />, <Slow key={`3${data}`} />]
  }

  test('with writes that come faster than the tree renders', async () => {
    const app = await show(<Heavy />)
    for (let count = 1; count <= 20; count++) {
      void app.write('a', count)
      await flush()
    }
    expect(app.history.length).toBeGreaterThan(3)
    await app.shows('20')
  })

  test.runIf(isLong)('when urgent renders keep interrupting the background one', async () => {
    const heavy = <Heavy key="heavy" />
    const app = await show([heavy])
    void app.write('a', 1)
    const started = performance.now()
    for (let round = 0; app.text() === '0'; round++) {
      flushSync(() => app.draw([heavy, <i key={round} />]))
      await flush()
    }
    // React itself gives in after five seconds.
    expect(performance.now() - started).toBeLessThan(4900)
  })
})

describeBoth('inside an action whose own state suspends above the reader', () => {
  function Form({ onRender, children }) {
    useRenderSpy(onRender, useTransition()[1])
    return children
  }

  test('an optimistic value shows, and so does each later write', async () => {
    const spy = vi.fn()
    const app = await show(
      <Form onRender={spy}>
        <Data />
        <Data id="b" />
      </Form>,
    )
    const saving = deferred()
    const save = () => app.query.mutate('a', saving.promise, { optimistic: () => 'guess' })
    await step(() => spy.mock.lastCall[0](save))
    await app.shows('guess0')
    for (const count of [1, 2]) {
      await step(() => app.write('b', count))
      await app.shows(`guess${count}`)
    }
    await step(() => saving.resolve('saved'))
    await app.shows('saved2')
  })
})
