import { expect, test } from 'vitest'
import { deferred } from '../../support/async.ts'
import { forever, setUp } from '../harness.ts'

export function testWrites(adapter) {
  test.each([
    ['is confirmed', (save) => save.resolve('saved'), 'saved'],
    ['is taken back', (save) => save.reject(new Error('refused')), 'A'],
  ])('an optimistic write shows at once and %s', async (_, settle, expected) => {
    const { query, show, step } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show({ render: ([{ data, isMutating }]) => `${data} ${isMutating}` })
    const save = deferred()
    await step(() => app.reader.mutate(save.promise, { optimistic: () => 'guess' }).catch(() => {}))
    expect(app.text()).toBe('guess true')
    await step(() => settle(save))
    expect(app.text()).toBe(`${expected} false`)
  })

  test('a refetch goes under a pending guess', async () => {
    const { query, show, step, answer } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show()
    const save = deferred()
    const optimistic = (old) => `${old}+`
    await step(() => app.reader.mutate(save.promise, { optimistic }).catch(() => {}))
    await step(() => app.reader.refetch())
    await answer(0, 'B')
    expect(app.text()).toBe('B+')
    await step(() => save.reject(new Error('refused')))
    expect(app.text()).toBe('B')
  })

  test('a write ends a first load', async () => {
    const { query, show, step } = setUp(adapter)
    const app = await show()
    await step(() => query.mutate('a', 'written'))
    expect(app.text()).toBe('written')
  })

  test('state that is set after a write finds the written data', async () => {
    const { query, show, step } = setUp(adapter)
    query.hydrate('a', ['first'], forever)
    const app = await show({
      state: { selected: 0 },
      render: ([{ data }], { selected }) => data[selected] ?? 'missing',
    })
    await step(() => {
      void app.reader.mutate((list) => [...list, 'second'])
      app.setState({ selected: 1 })
    })
    expect(app.text()).toBe('second')
    expect(app.rendered).toEqual(['first', 'second'])
  })

  test('state that is set after an awaited write finds the written data', async () => {
    const { query, show, step } = setUp(adapter)
    query.hydrate('a', ['first'], forever)
    const app = await show({
      state: { selected: 0 },
      render: ([{ data }], { selected }) => data[selected] ?? 'missing',
    })
    await step(async () => {
      await app.reader.mutate(Promise.resolve(['first', 'second']))
      app.setState({ selected: 1 })
    })
    expect(app.rendered).toEqual(['first', 'second'])
  })

  test('a key that is written and then chosen neither loads nor waits', async () => {
    const { query, show, step, calls } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show()
    await step(() => {
      void query.mutate('b', 'B', forever)
      app.setState({ key: 'b' })
    })
    expect([app.text(), app.rendered, calls]).toEqual(['B', ['A', 'B'], []])
  })

  test('the keys of one batch change together', async () => {
    const { query, show, step } = setUp(adapter)
    query.hydrate(['a', 'b'], 1, forever)
    const app = await show({ keys: [() => 'a', () => 'b'] })
    await step(() =>
      query.batch(() => {
        void query.mutate('a', 2)
        void query.mutate('b', 2)
      }),
    )
    expect(app.text()).toBe('2 2')
    expect(app.rendered).toEqual(['1 1', '2 2'])
  })
}
