// @vitest-environment happy-dom
import {
  QueryProvider,
  useQuery,
  useQueryActions,
  useQueryState,
  useQueryStatus,
} from 'cellquery/react'
import { describe, expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { Data, useRenderSpy } from './support/components.tsx'
import { describeBoth, driveWith, forever, setup, step } from './support/harness.tsx'

function StateField({ name, onRender }) {
  useRenderSpy(onRender, useQueryState('a')[name])
  return null
}

function Field({ name, onRender }) {
  const resource = useQuery('a')
  const value = resource[name]
  useRenderSpy(onRender, resource)
  return <p>{String(value)}</p>
}

function Actions({ id = 'a', onRender, ...options }) {
  useRenderSpy(onRender, useQueryActions(id, options))
  return null
}

function Status() {
  const { expiresAt, isExpired, isRefetching, isMutating } = useQueryStatus('a')
  const flags = Object.entries({ isExpired, isRefetching, isMutating })
  return [+expiresAt, ...flags.filter(([, on]) => on).map(([name]) => name)].join()
}

async function show(ui, options) {
  const app = setup(forever, { strict: false, ...options })
  app.query.hydrate('a', 'one', forever)
  await app.render(ui)
  return app
}

describeBoth('renders', () => {
  test.each([true, false])('with transition %s, new data costs one', async (transition) => {
    const spy = vi.fn()
    const app = await show(<Data onRender={spy} transition={transition} />)
    expect(spy).toHaveBeenCalledTimes(1)
    await step(() => app.query.mutate('a', 'two'))
    await app.shows('two')
    expect(spy).toHaveBeenCalledTimes(2)
  })

  test('a change to a cached key costs one', async () => {
    const spy = vi.fn()
    const app = await show(<Data onRender={spy} />)
    app.query.hydrate('b', 'B', forever)
    await app.render(<Data id="b" onRender={spy} />)
    expect(spy).toHaveBeenCalledTimes(2)
  })

  test('a refetch with equal data costs a reader of data none', async () => {
    const spy = vi.fn()
    const app = await show(null)
    app.query.hydrate('a', { list: [1] })
    await app.render(<Data onRender={spy} />)
    await app.answer(0, { list: [1] })
    expect(spy).toHaveBeenCalledTimes(1)
  })

  test('a reader of one flag renders for that flag alone', async () => {
    const spy = vi.fn()
    const app = await show(<Field name="isMutating" onRender={spy} />)
    await step(() => app.query.mutate('a', 'two'))
    await step(() => app.query.invalidate('a'))
    await app.answer(0, 'three')
    expect(spy).toHaveBeenCalledTimes(1)
    await step(() => app.query.mutate('a', deferred().promise))
    await app.shows('true')
    expect(spy).toHaveBeenCalledTimes(2)
  })

  test.each([
    ['data', ['one', 'two']],
    ['isLoading', [false]],
    ['isPending', [false, true, false, true, false]],
    ['isRefetching', [false, true, false]],
    ['isMutating', [false, true, false]],
    ['isExpired', [false, true]],
    ['error', [undefined, new Error('down'), undefined]],
    ['constructor', [Object]],
  ])('a reader of %s renders once for each value that it takes', async (name, values) => {
    const spy = vi.fn()
    const app = await show(<StateField name={name} onRender={spy} />, {
      provider: { transition: false },
    })
    const saving = deferred()
    await step(() => app.query.invalidate('a'))
    await app.fail(0, 'down')
    await step(() => app.query.mutate('a', saving.promise))
    await step(() => saving.resolve('two'))
    expect(spy.mock.calls.map(([value]) => value)).toEqual(values)
  })

  test('a field first read in a handler, or in a later render, is up to date', async () => {
    const spy = vi.fn()
    const app = await show(<Field name="error" onRender={spy} />)
    await step(() => app.query.mutate('a', 'two'))
    await step(() => expect(spy.mock.lastCall[0].data).toBe('two'))
    await step(() => app.query.invalidate('a'))
    await app.render(<Field name="isRefetching" />)
    await app.answer(0, 'three')
    expect(app.history).toEqual(['undefined', 'true', 'false'])
  })

  test('one of 2,000 rows changes, and no other renders', async () => {
    const keys = Array.from({ length: 2000 }, (_, index) => `row${index}`)
    const rendered = new Set()
    const app = await show(null)
    app.query.hydrate(keys, '', forever)
    await app.render(keys.map((id) => <Data key={id} id={id} onRender={() => rendered.add(id)} />))
    expect(rendered.size).toBe(2000)
    rendered.clear()
    await step(() => app.query.mutate('row1234', 'changed'))
    await app.shows('changed')
    expect([...rendered]).toEqual(['row1234'])
  })

  test('a provider that renders with the same props renders no hook', async () => {
    const spy = vi.fn()
    const row = <Data onRender={spy} />
    const app = await show(null)
    const ui = () => (
      <QueryProvider query={app.query} broadcast={false} keepPrevious>
        {row}
      </QueryProvider>
    )
    await app.render(ui())
    await app.render(ui())
    expect(spy).toHaveBeenCalledTimes(1)
  })

  test('the latest inline options are used, and cause no fetch', async () => {
    const app = await show(<Data fetcher={() => 'first'} />)
    await app.render(<Data fetcher={() => 'second'} />)
    expect(app.history).toEqual(['one'])
    await step(() => app.query.invalidate('a'))
    await app.shows('second')
  })
})

describeBoth('actions', () => {
  test('useQueryActions never fetches or renders, and is stable per key', async () => {
    const spy = vi.fn()
    const app = await show(<Actions id="b" onRender={spy} />)
    await step(() => app.query.mutate('b', 1))
    await step(() => app.query.invalidate())
    expect(spy).toHaveBeenCalledTimes(1)
    await app.render(<Actions id="b" onRender={spy} fetcher={() => 2} />)
    await app.render(<Actions id="c" onRender={spy} />)
    const [first, second, third] = spy.mock.calls.map(([actions]) => actions)
    expect(second).toBe(first)
    expect(third.refetch).not.toBe(first.refetch)
    expect(app.calls).toEqual([])
  })

  test.each([
    ['useQueryActions', (spy) => <Actions onRender={spy} />],
    ['useQuery', (spy) => <Field name="data" onRender={spy} />],
  ])('%s refetches a fresh value, writes and forgets', async (_, ui) => {
    const spy = vi.fn()
    const app = await show(ui(spy))
    const { refetch, mutate, forget } = spy.mock.lastCall[0]
    const onResult = vi.fn()
    await step(() => refetch({ fetcher: () => 'two' }).then(onResult))
    expect(onResult).toHaveBeenCalledWith('two')
    await step(() => mutate((previous) => `${previous}!`))
    expect(app.query.peek('a')).toBe('two!')
    await step(forget)
    expect(app.query.keys()).toEqual([])
    expect(spy.mock.lastCall[0].refetch).toBe(refetch)
  })
})

describe('useQueryStatus', () => {
  driveWith('act')

  test('follows a key without fetching or suspending', async () => {
    vi.useFakeTimers({ now: 1000, toFake: ['Date', 'setTimeout', 'clearTimeout'] })
    const app = setup()
    const saving = deferred()
    await app.render(<Status />)
    await step(() => app.query.invalidate('a'))
    expect(app.calls).toEqual([])
    await step(() => app.query.query('a'))
    await app.answer(0, 'one')
    await step(() => vi.advanceTimersByTime(2000))
    await step(() => app.query.mutate('a', saving.promise, { expiration: () => 50 }))
    await step(() => saving.resolve('two'))
    expect(app.history).toEqual([
      '0,isExpired',
      '0,isExpired,isRefetching',
      '3000',
      '3000,isExpired',
      '3000,isExpired,isMutating',
      '3050',
    ])
    await app.render(null)
    expect(vi.getTimerCount()).toBe(0)
  })
})
