import { expect, test } from 'vitest'
import { forever, setUp } from '../harness.ts'

export function testCleanUp(adapter) {
  const options = { refetchInterval: 1000 }

  test('polling moves with the key, and ends with the component', async () => {
    const { query, show, step, answer, advance, requested } = setUp(adapter)
    query.hydrate(['a', 'b'], 'old', forever)
    const app = await show({ options })
    await advance(1000)
    await answer(0, 'A')
    await step(() => app.setState({ key: 'b' }))
    await advance(1000)
    await answer(1, 'B')
    expect(app.text()).toBe('B')
    await step(app.unmount)
    await advance(5000)
    expect(requested()).toEqual(['a', 'b'])
  })

  test('a key is in use until its last reader has gone', async () => {
    const { query, show, step, answer, requested } = setUp(adapter)
    query.hydrate('a', 'old', forever)
    const [first, second] = [await show(), await show()]
    await step(first.unmount)
    await step(() => query.invalidate('a'))
    await answer(0, 'new')
    expect([second.text(), first.rendered]).toEqual(['new', ['old']])
    await step(second.unmount)
    await step(() => query.invalidate('a'))
    await step(() => query.clear())
    expect(requested()).toEqual(['a'])
  })

  test('a load that outlives its component is cached, and starts no polling', async () => {
    const { query, show, step, answer, advance, requested } = setUp(adapter)
    const app = await show({ options })
    await step(app.unmount)
    await answer(0, 'A')
    await advance(5000)
    expect([query.peek('a'), requested()]).toEqual(['A', ['a']])
    expect(app.rendered).not.toContain('A')
  })
}
