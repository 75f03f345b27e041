// Shared with the Svelte tests.
import { expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'
import { setUp } from './harness.ts'

const retrying = { retry: () => true, retryDelay: () => 100 }

/** What a new mount does on a key that has failed, or that something else has loaded. */
export function testRemounts(fixture) {
  const start = () => setUp({ ...fixture, mount: fixture.mountStrict })

  test.each([0, Infinity])(
    'a reset after a failed refetch tries again, on data fresh for %d ms',
    async (freshFor) => {
      const { query, mount, calls } = start()
      query.hydrate('a', 'A', { expiration: () => freshFor })
      const app = mount()
      query.query('a', { fresh: true }).catch(() => {})
      calls.at(-1).reject(new Error('down'))
      expect(await app.text()).toMatch(/^failed: down/)
      const before = calls.length
      app.reset()
      expect([await app.text(), calls.length]).toEqual(['A', before + 1])
      calls.at(-1).reject(new Error('still down'))
      expect(await app.text()).toMatch(/^failed: still down/)
      app.reset()
      await flush()
      calls.at(-1).resolve('B')
      expect(await app.text()).toBe('B')
    },
  )

  test.each([0, 5000])('mounts do not loop on a key that fails after %d ms', async (latency) => {
    const { mount, calls } = start()
    const app = mount({ spinner: true })
    for (let index = 0; index < 20 && calls[index]; index++) {
      vi.advanceTimersByTime(latency)
      calls[index].reject(new Error('down'))
      await flush()
    }
    expect(await app.text()).toMatch(/^failed: down/)
    expect(calls).toHaveLength(4)

    vi.advanceTimersByTime(1000)
    app.reset()
    await flush()
    calls[4].resolve('A')
    expect(await app.text()).toBe('A')
  })

  test("a mount's tags count, whoever loaded the value", async () => {
    const { query, mount, calls } = start()
    query.hydrate('a', 'A', { expiration: () => Infinity })
    const app = mount({ options: { tags: ['t'] } })
    void query.invalidate({ tags: ['t'] })
    calls[0].resolve('B')
    expect(await app.text()).toBe('B')
  })

  test('a retry of a first load uses the options of the latest mount', async () => {
    const { mount, calls } = start()
    const first = mount({ options: retrying })
    calls[0].reject(new Error('down'))
    await flush()
    mount({ options: { ...retrying, fetcher: () => 'renewed' } })
    await vi.advanceTimersByTimeAsync(100)
    expect([await first.text(), calls.length]).toEqual(['renewed', 1])
  })

  test('the retries of a first load end when the last mount goes', async () => {
    const fetcher = vi.fn(() => Promise.reject(new Error('down')))
    const app = start().mount({ options: { ...retrying, fetcher } })
    await vi.advanceTimersByTimeAsync(250)
    expect(fetcher).toHaveBeenCalledTimes(3)
    app.unmount()
    await vi.advanceTimersByTimeAsync(10_000)
    expect([fetcher.mock.calls.length, vi.getTimerCount()]).toEqual([3, 0])
  })

  test('nothing from before clear() comes back with a reset', async () => {
    const { query, mount, calls } = start()
    query.hydrate('a', 'private')
    const app = mount({ options: { keepPrevious: true } })
    calls[0].reject(new Error('down'))
    await flush()
    await query.clear()
    app.reset()
    expect(await app.text()).toBe('loading')
  })
}
