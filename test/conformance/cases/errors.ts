import { expect, test } from 'vitest'
import { forever, setUp } from '../harness.ts'

export function testErrors(adapter) {
  test('a failed load shows, and each try makes one request', async () => {
    const { show, step, answer, fail, calls } = setUp(adapter)
    const app = await show()
    await fail(0, 'down')
    expect([app.text(), calls.length]).toEqual(['error: down', 1])
    await step(app.retry)
    const retrying = adapter.traits.keepsFallbackAway ? 'error: down' : 'loading'
    expect([app.text(), calls.length]).toEqual([retrying, 2])
    await fail(1, 'still down')
    expect([app.text(), calls.length]).toEqual(['error: still down', 2])
    await step(app.retry)
    await answer(2, 'A')
    expect([app.text(), calls.length]).toEqual(['A', 3])
    expect(app.reader.error).toBeUndefined()
  })

  test('a failed refetch keeps the data, and its error lasts until a success', async () => {
    const { query, show, step, answer, fail } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show({
      render: ([{ data, error, isRefetching }]) => `${data} ${error?.message} ${isRefetching}`,
    })
    await step(() => app.reader.refetch())
    expect(app.text()).toBe('A undefined true')
    await fail(0, 'down')
    expect(app.text()).toBe('A down false')
    await step(() => app.reader.refetch())
    await answer(1, 'B')
    expect(app.text()).toBe('B undefined false')
  })

  test('failureCount counts the attempts of the request in flight', async () => {
    const { query, show, step, answer, fail, advance } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show({
      options: { retry: 2, retryDelay: () => 100 },
      render: ([{ data, failureCount, error }]) => `${data} ${failureCount} ${error?.message}`,
    })
    await step(() => app.reader.refetch())
    for (const attempt of [0, 1]) {
      await fail(attempt, 'down')
      await advance(100)
    }
    await answer(2, 'B')
    expect(app.rendered).toEqual([
      'A 0 undefined',
      'A 1 undefined',
      'A 2 undefined',
      'B 0 undefined',
    ])
  })

  test('a component that mounts on a failed key tries again', async () => {
    const { query, show, answer, fail } = setUp(adapter)
    query.query('a').catch(() => {})
    await fail(0, 'down')
    const app = await show()
    expect(app.text()).toBe('loading')
    await answer(1, 'A')
    expect(app.text()).toBe('A')
  })

  test("one key's failure does not follow the reader to the next", async () => {
    const { query, show, step, fail } = setUp(adapter)
    query.hydrate(['a', 'b'], 'value', forever)
    const app = await show({ render: ([{ data, error }]) => `${data} ${error?.message}` })
    await step(() => app.reader.refetch())
    await fail(0, 'down')
    await step(() => app.setState({ key: 'b' }))
    expect(app.text()).toBe('value undefined')
  })
}
