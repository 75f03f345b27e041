// @vitest-environment happy-dom
import { describe, expect, test, vi } from 'vitest'
import { useQuery } from 'cellquery/react'
import { deferred } from '../support/async.ts'
import { Data, Pending } from './support/components.tsx'
import { describeBoth, driveWith, forever, setup, step } from './support/harness.tsx'

function Expiry() {
  const { data, isExpired } = useQuery('a')
  return `${String(data)} ${isExpired ? 'expired' : 'fresh'}`
}

async function show(ui, value = '-') {
  const app = setup(forever)
  app.query.hydrate('a', value, forever)
  await app.render(ui)
  async function tick(box) {
    const saving = deferred()
    const options = { optimistic: (ticked) => ticked + box, invalidate: 'a' }
    await step(() => app.query.mutate('a', saving.promise, options).catch(String))
    return saving
  }
  return { ...app, tick }
}

describeBoth('failures known from other caches', () => {
  test('a late refetch does not untick boxes', async () => {
    const app = await show(<Data />)
    const first = await app.tick('1')
    await step(() => first.resolve('-1'))
    const [second, third] = [await app.tick('2'), await app.tick('3')]
    await app.answer(0, '-1')
    await step(() => second.resolve('-12'))
    await step(() => third.resolve('-123'))
    await app.answer(1, '-123')
    expect(app.history).toEqual(['-', '-1', '-12', '-123'])
  })

  test('two failed optimistic writes leave no guess behind', async () => {
    const app = await show(<Data />)
    const [first, second] = [await app.tick('1'), await app.tick('2')]
    await step(() => first.reject(new Error('refused')))
    await step(() => second.reject(new Error('refused')))
    expect(app.history).toEqual(['-', '-1', '-12', '-2', '-'])
  })

  test('a write during a fetch leaves no flag on', async () => {
    const app = await show(<Pending />)
    await step(() => app.query.invalidate('a'))
    await step(() => app.query.mutate('a', 'written'))
    await app.shows('written')
    await app.answer(0, 'late')
    await app.shows('written')
  })

  test('unmounting does not reject a loader that awaits the same request', async () => {
    const app = setup()
    app.query.hydrate('a', 'old')
    await app.render(<Data />)
    const loader = app.query.query('a', { stale: false })
    await app.render(null)
    expect(app.calls[0].signal.aborted).toBe(false)
    await app.answer(0, 'new')
    expect(await loader).toBe('new')
  })
})

describe('as time passes', () => {
  driveWith('act')
  const toFake = ['Date', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval']
  const wait = (time) => step(() => vi.advanceTimersByTime(time))

  test('ten readers poll as one, through errors and renders, until told to stop', async () => {
    vi.useFakeTimers({ toFake })
    const ui = (every) =>
      Array.from({ length: 10 }, (_, n) => <Data key={n} refetchInterval={every} tags={[]} />)
    const app = await show(ui(1000))
    await wait(1000)
    await app.fail(0, 'down')
    await wait(500)
    await app.render(ui(1000))
    await wait(500)
    await app.answer(1, 'x')
    await app.shows('x'.repeat(10))
    await app.render(ui(undefined))
    await wait(5000)
    expect(app.calls).toHaveLength(2)
  })

  test('data that expired during sleep is expired on waking, and revalidated', async () => {
    vi.useFakeTimers({ toFake })
    const app = setup()
    app.query.hydrate('a', 'one', { expiration: () => 3_600_000 })
    await app.render(<Expiry />)
    vi.setSystemTime(Date.now() + 7_200_000)
    await step(() => window.dispatchEvent(new Event('focus')))
    await app.answer(0, 'two')
    expect(app.history).toContain('one expired')
    await app.shows('two fresh')
  })
})
