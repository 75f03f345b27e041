// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import { useQueries, useQuery, useQueryBasic, useQuerySelector } from 'cellquery/react'
import * as React from 'react'
import { Suspense } from 'react'
import { describe, expect, test, vi } from 'vitest'
import { Data, Pending, State } from './support/components.tsx'
import {
  createScreen,
  describeBoth,
  driveWith,
  forever,
  isAtLeast,
  never,
  setup,
  Slow,
  step,
} from './support/harness.tsx'

/** Three loads in a row, so that the first answers wait through expiry and eviction. */
function Waterfall(options) {
  const first = useQuery('a', options).data
  const second = useQuerySelector('b', String, options)
  const rest = useQueries(['c', 'd'], options)
  return [first, second, ...rest].join('')
}

function Basic(options) {
  return useQueryBasic('a', options).data
}

const combinations = Object.entries({
  expiration: [never.expiration, forever.expiration],
  fresh: [false, true],
  stale: [false, true],
  gcTime: [0, undefined],
  maxEntries: [0, 1, undefined],
}).reduce(
  (all, [name, values]) => all.flatMap((one) => values.map((value) => ({ ...one, [name]: value }))),
  [{}],
)

describeBoth('one mount makes one request', () => {
  for (const place of ['instance', 'hook']) {
    test.each([
      ['useQuery', Pending, 'a'],
      ['useQueryBasic', Basic, 'a'],
      ['useQueryState', State, 'a'],
      ['a waterfall', Waterfall, 'abcd'],
    ])(`%s, with any options on the ${place}`, async (_, Reader, keys) => {
      const cases = combinations.map(({ gcTime, maxEntries, ...options }) => {
        const fetcher = vi.fn(async (key) => key)
        const query = createQuery({
          fetcher,
          gcTime,
          maxEntries,
          ...(place === 'instance' && options),
        })
        return { fetcher, props: { query, ...(place === 'hook' && options) } }
      })
      const screen = createScreen()
      await screen.render(
        cases.map(({ props }, index) => (
          <Suspense key={index} fallback="-">
            <Reader {...props} />
          </Suspense>
        )),
      )
      await screen.shows(keys.repeat(48))
      const requested = cases.map(({ fetcher }) => fetcher.mock.calls.map(([key]) => key).join(''))
      expect(requested).toEqual(Array(48).fill(keys))
    })
  }

  test.each([{}, { fresh: true }, { stale: false }])('many readers share it: %j', async (more) => {
    const app = setup({ ...never, ...more })
    await app.render([1, 2, 3].map((n) => [<Data key={n} />, <Slow key={-n} />]))
    await app.answer(0, 'x')
    await app.shows('xxx')
    expect(app.calls).toHaveLength(1)
  })

  test('rendering again never fetches, and mounting again does', async () => {
    const app = setup(never)
    app.query.hydrate('a', 'one')
    await app.render(<Data />)
    await app.answer(0, 'two')
    await app.render(<Data fresh stale={false} expiration={() => 0} tags={['t']} />)
    expect(app.calls).toHaveLength(1)
    await app.render(<Data key="again" />)
    expect(app.calls).toHaveLength(2)
    expect(app.history).toEqual(['one', 'two'])
  })

  test('an answer that was invalidated before its render committed is fetched again', async () => {
    const app = setup(forever)
    await app.render([<Data key="a" />, <Data key="b" id="b" />])
    await app.answer(0, 'A')
    await step(() => app.query.invalidate('a'))
    await app.answer(1, 'B')
    await app.shows('AB')
    expect(app.requested()).toEqual(['a', 'b', 'a'])
  })
})

describe('an answer that no render commits', () => {
  driveWith('act')

  test('is held while another load goes on', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] })
    const app = setup({ stale: false, gcTime: 0 })
    await app.render([<Data key="a" />, <Data key="b" id="b" />])
    await app.answer(0, 'A')
    await step(() => vi.advanceTimersByTime(60_000))
    await app.answer(1, 'B')
    await app.shows('AB')
    expect(app.requested()).toEqual(['a', 'b'])
  })

  test.each([
    [4999, 1],
    [5000, 2],
  ])('a mount %i ms later makes %i requests in all', async (delay, requests) => {
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] })
    const app = setup({ stale: false })
    await app.render(<Data />)
    await app.render(null)
    await app.answer(0, 'A')
    vi.advanceTimersByTime(delay)
    await app.render(<Data />)
    expect(app.calls).toHaveLength(requests)
  })

  test.runIf(isAtLeast(2))('a hidden Activity revalidates when shown much later', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] })
    const app = setup()
    const ui = (mode) => (
      <React.Activity mode={mode}>
        <Data />
      </React.Activity>
    )
    await app.render(ui('hidden'))
    await app.answer(0, 'A')
    vi.advanceTimersByTime(60_000)
    await app.render(ui('visible'))
    await app.shows('A')
    expect(app.calls).toHaveLength(2)
  })
})
