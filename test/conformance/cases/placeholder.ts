import { expect, test } from 'vitest'
import { forever, setUp } from '../harness.ts'

export function testPlaceholder(adapter) {
  const page = {
    options: { placeholder: 'soon' },
    render: ([{ data, isPlaceholder, error }]) =>
      [data, isPlaceholder && '(placeholder)', error?.message].filter(Boolean).join(' '),
  }

  test('it shows in place of a fallback, and is never cached', async () => {
    const { query, show, answer } = setUp(adapter)
    const app = await show(page)
    expect([app.text(), query.keys()]).toEqual(['soon (placeholder)', []])
    await answer(0, 'A')
    expect(app.rendered).toEqual(['soon (placeholder)', 'A'])
  })

  test('it gives way to a cached value, and comes back for a key without one', async () => {
    const { query, show, step } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show(page)
    await step(() => app.setState({ key: 'b' }))
    expect(app.rendered).toEqual(['A', 'soon (placeholder)'])
  })

  test('it stays beside a failure', async () => {
    const { show, fail } = setUp(adapter)
    const app = await show(page)
    await fail(0, 'down')
    expect(app.text()).toBe('soon (placeholder) down')
  })

  test.each([
    ['a value', (query) => query.hydrate('a', 'private', forever)],
    ['itself', () => {}],
  ])('after clear it replaces %s', async (_, prepare) => {
    const { query, show, step } = setUp(adapter)
    prepare(query)
    const app = await show(page)
    await step(() => query.clear())
    expect(app.text()).toBe('soon (placeholder)')
    await step(() => app.setState({ unrelated: true }))
    expect(app.text()).toBe('soon (placeholder)')
  })
}
