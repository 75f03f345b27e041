// @vitest-environment happy-dom
import { useQueries, useQuery } from 'cellquery/react'
import { startTransition, Suspense } from 'react'
import { describe, expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { Data } from './support/components.tsx'
import {
  Boundary,
  describeBoth,
  driveWith,
  forever,
  setup,
  Slow,
  step,
} from './support/harness.tsx'

const failing = () => vi.fn((key) => Promise.reject(new Error(key)))
const slowSiblings = Array.from({ length: 4 }, (_, index) => <Slow key={index} />)

function Guarded(props) {
  return (
    <Boundary>
      <Suspense fallback="…">
        <Data {...props} />
      </Suspense>
    </Boundary>
  )
}

function Detailed() {
  const { data, error, isPending } = useQuery('a')
  return `${String(data)} ${error?.message} ${isPending}`
}

function Both() {
  return useQueries(['a', 'b']).join('')
}

describeBoth('a failed first load', () => {
  test.each([
    ['alone', () => <Data />],
    ['before slow siblings', () => [<Data key="a" />, ...slowSiblings]],
    ['after slow siblings', () => [...slowSiblings, <Data key="a" />]],
    ['in ten readers', () => Array.from({ length: 10 }, (_, index) => <Data key={index} />)],
    ['with fresh', () => <Data fresh />],
    ['in an inner boundary', () => [<Guarded key="a" />, ...slowSiblings]],
  ])('%s costs one request, and each reset one more', async (_, ui) => {
    const fetcher = failing()
    const app = setup({ fetcher })
    await app.render(ui())
    await app.shows('error:a')
    expect(fetcher).toHaveBeenCalledTimes(1)
    await app.reset()
    await app.shows('error:a')
    expect(fetcher).toHaveBeenCalledTimes(2)
    fetcher.mockResolvedValue('x')
    await app.reset()
    await vi.waitFor(() => expect(app.text()).toMatch(/^x+$/), 10_000)
    expect(fetcher).toHaveBeenCalledTimes(3)
  })

  test('a late failure costs one request too, however long React then renders', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const app = setup()
    await app.render([...slowSiblings, <Data key="a" />])
    vi.advanceTimersByTime(1000)
    await app.fail(0, 'late')
    await app.shows('error:late')
    expect(app.calls).toHaveLength(1)
    await app.reset()
    expect(app.calls).toHaveLength(2)
  })

  test('ten readers do not multiply the retries', async () => {
    const fetcher = failing()
    const app = setup({ fetcher, retry: 2, retryDelay: 0 })
    const ended = app.query.once('a', 'error')
    await app.render(Array.from({ length: 10 }, (_, index) => <Guarded key={index} />))
    await step(undefined, ended)
    await app.shows('error:a'.repeat(10))
    expect(fetcher).toHaveBeenCalledTimes(3)
  })

  test('two keys in two boundaries fail and reset apart', async () => {
    const app = setup()
    await app.render([<Guarded key="a" />, <Guarded key="b" id="b" />])
    await app.fail(0, 'a')
    await app.fail(1, 'b')
    await app.shows('error:aerror:b')
    await step(() => app.container.querySelector('button').click())
    await app.answer(2, 'A')
    await app.shows('Aerror:b')
    expect(app.requested()).toEqual(['a', 'b', 'a'])
  })

  test.each([
    ['siblings', () => [<Data key="a" />, <Data key="b" id="b" />]],
    ['useQueries', () => <Both />],
  ])('two keys in one boundary recover with one reset: %s', async (_, ui) => {
    const app = setup()
    await app.render(ui())
    await vi.waitFor(() => expect(app.calls).toHaveLength(2))
    await step(() => app.calls.forEach((call) => call.reject(new Error('down'))))
    await app.shows('error:down')
    await app.reset()
    await vi.waitFor(() => expect(app.requested()).toEqual(['a', 'b', 'a', 'b']))
    await app.answer(2, 'A')
    await app.answer(3, 'B')
    await app.shows('AB')
  })

  test('a key that fails after the boundary is up is tried again by the reset', async () => {
    const app = setup()
    await app.render(<Both />)
    await app.fail(0, 'first')
    await app.shows('error:first')
    await app.fail(1, 'second')
    await app.reset()
    expect(app.requested()).toEqual(['a', 'b', 'a', 'b'])
  })

  test('a boundary inside a suspended tree does not loop', async () => {
    const fetcher = failing()
    const app = setup()
    await app.render([
      <Boundary key="a">
        <Data fetcher={fetcher} />
      </Boundary>,
      <Data key="b" id="b" />,
    ])
    for (let round = 0; round < 50; round++) await step()
    await app.answer(0, 'B')
    await app.shows('error:aB')
    expect(fetcher.mock.calls.length).toBeLessThan(8)
  })

  test.each([
    ['a transition', {}, startTransition],
    ['keepPrevious', { keepPrevious: true }, (change) => change()],
  ])('after a key change with %s, a prompt reset fetches', async (_, options, run) => {
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    await app.render(<Data id="a" {...options} />)
    await step(() => run(() => app.draw(<Data id="b" {...options} />)))
    await app.fail(0, 'down')
    await app.shows('error:down')
    await app.reset()
    expect(app.requested()).toEqual(['b', 'b'])
  })

  test('after a mount in a transition, which shows no fallback, a prompt reset fetches', async () => {
    const fetcher = failing()
    const app = setup({ fetcher })
    await app.render('before')
    await step(() => startTransition(() => app.draw(<Data />)))
    await app.shows('error:a')
    expect(app.history).not.toContain('loading')
    await app.reset()
    expect(fetcher).toHaveBeenCalledTimes(2)
  })

  test('a render behind the fallback costs no request, and a prompt reset one', async () => {
    const fetcher = failing()
    const app = setup({ fetcher })
    await app.render(<Data />)
    await app.render(<Data />)
    await app.shows('error:a')
    expect(fetcher).toHaveBeenCalledTimes(1)
    await app.reset()
    expect(fetcher).toHaveBeenCalledTimes(2)
  })

  test('abort() sends it to the boundary', async () => {
    const app = setup()
    await app.render(<Data />)
    await step(() => {
      app.query.abort('a', new Error('stopped'))
      app.calls[0].reject(app.calls[0].signal.reason)
    })
    await app.shows('error:stopped')
    expect(app.calls).toHaveLength(1)
  })

  test('a value written meanwhile ends the failure', async () => {
    const app = setup({ fetcher: failing() })
    await app.render(<Data />)
    await app.shows('error:a')
    app.query.hydrate('a', 'written', forever)
    await app.reset()
    await app.shows('written')
  })
})

describe('a failure that is waiting for the fallback to end', () => {
  driveWith('scheduler')

  async function waiting() {
    // With the clock stopped, the wait lasts its whole length however slow the machine.
    vi.useFakeTimers({ toFake: ['performance'] })
    const app = setup()
    await app.render(<Data />)
    app.calls[0].reject(new Error('down'))
    await flush()
    return app
  }

  test('gives way to a write', async () => {
    const app = await waiting()
    app.query.hydrate('a', 'written', forever)
    await app.shows('written')
    expect(app.history).toEqual(['loading', 'written'])
  })

  test('is dropped by clear()', async () => {
    const app = await waiting()
    await app.query.clear()
    await vi.waitFor(() => expect(app.calls).toHaveLength(2), 10_000)
    await app.answer(1, 'new')
    await app.shows('new')
    expect(app.history).toEqual(['loading', 'new'])
  })
})

describeBoth('a refetch', () => {
  test.each([false, true])('that fails keeps the data (removeOnError %s)', async (remove) => {
    const app = setup({ removeOnError: remove })
    app.query.hydrate('a', 'one')
    await app.render(<Detailed />)
    await app.fail(0, 'down')
    await app.shows('one down false')
    expect(app.calls).toHaveLength(1)
    await step(() => app.query.mutate('a', 'two'))
    await app.shows('two undefined false')
  })

  test('that is aborted keeps the data, with no error', async () => {
    const app = setup()
    app.query.hydrate('a', 'one')
    await app.render(<Detailed />)
    await step(() => app.query.abort())
    await app.shows('one undefined false')
  })
})

describe('a boundary that resets itself', () => {
  driveWith('act')

  test('is slowed down, and then heard again', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] })
    const fetcher = failing()
    const app = setup({ fetcher })
    await app.render(<Data />)
    for (let round = 0; round < 20; round++) await app.reset()
    expect(fetcher).toHaveBeenCalledTimes(6)
    vi.advanceTimersByTime(5000)
    await app.reset()
    expect(fetcher).toHaveBeenCalledTimes(7)
  })
})
