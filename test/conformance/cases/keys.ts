import { expect, test } from 'vitest'
import { forever, setUp } from '../harness.ts'

export function testKeys(adapter) {
  test('a key loads once, however many components read it', async () => {
    const { show, answer, requested } = setUp(adapter)
    const apps = [await show(), await show()]
    expect(apps.map((app) => app.text())).toEqual(['loading', 'loading'])
    await answer(0, 'A')
    expect(apps.map((app) => app.text())).toEqual(['A', 'A'])
    expect(requested()).toEqual(['a'])
  })

  test('an expired value shows at once and is revalidated', async () => {
    const { query, show, answer } = setUp(adapter)
    query.hydrate('a', 'old', { expiration: () => 0 })
    const app = await show()
    expect(app.text()).toBe('old')
    await answer(0, 'new')
    expect(app.rendered).toEqual(['old', 'new'])
  })

  test("a new key never shows the last key's value, and going back needs no request", async () => {
    const { query, show, step, answer, requested, describe } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show({ render: ([reader], { key }) => `${describe(reader)} ${key}` })
    await step(() => app.setState({ key: 'b' }))
    expect(app.text()).toMatch(/^loading/)
    await answer(0, 'B')
    expect(app.text()).toBe('B b')
    await step(() => app.setState({ key: 'a' }))
    expect(app.text()).toBe('A a')
    expect(app.rendered).not.toContain('A b')
    expect(app.rendered).not.toContain('B a')
    expect(requested()).toEqual(['b'])
  })

  test('a late answer or a write for a key that was left does not show', async () => {
    const { query, show, step, answer } = setUp(adapter)
    const app = await show()
    await step(() => app.setState({ key: 'b' }))
    await answer(1, 'B')
    await answer(0, 'A')
    await step(() => query.mutate('a', 'written'))
    expect(app.text()).toBe('B')
    expect(app.rendered).not.toContain('A')
  })

  test('keepPrevious shows the last value until a later key has loaded', async () => {
    const { query, show, step, answer, requested } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show({ options: { keepPrevious: true } })
    await step(() => app.setState({ key: 'b' }))
    await step(() => app.setState({ key: 'c' }))
    expect(app.text()).toBe('A')
    await answer(1, 'C')
    expect(app.text()).toBe('C')
    expect(app.rendered).toEqual(['A', 'C'])
    expect(requested()).toEqual(['b', 'c'])
  })

  test('keepPrevious gives way to a failure of the new key', async () => {
    const { query, show, step, fail } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show({ options: { keepPrevious: true } })
    await step(() => app.setState({ key: 'b' }))
    await fail(0, 'down')
    expect(app.text()).toBe('error: down')
  })

  test('actions follow the key', async () => {
    const { query, show, step } = setUp(adapter)
    query.hydrate(['a', 'b'], 'old', forever)
    const app = await show()
    await step(() => app.setState({ key: 'b' }))
    await step(() => app.reader.mutate('new'))
    expect([query.peek('a'), query.peek('b'), app.text()]).toEqual(['old', 'new', 'new'])
  })

  if (adapter.traits.waitsOnNull) {
    test('a null key waits, and shows nothing', async () => {
      const { show, step, answer, requested } = setUp(adapter)
      const app = await show({ state: { key: null } })
      expect([app.text(), requested()]).toEqual(['none', []])
      await step(() => app.setState({ key: 'a' }))
      await answer(0, 'A')
      expect(app.text()).toBe('A')
      await step(() => app.setState({ key: null }))
      expect([app.text(), requested()]).toEqual(['none', ['a']])
    })
  } else {
    test('a null key is refused', async () => {
      const { show, requested } = setUp(adapter)
      const app = await show({ state: { key: null } })
      expect(app.text()).toMatch(/^error: cellquery: .*key/)
      expect(requested()).toEqual([])
    })
  }
}
