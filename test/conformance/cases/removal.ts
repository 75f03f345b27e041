import { expect, test } from 'vitest'
import { forever, setUp } from '../harness.ts'

export function testRemoval(adapter) {
  const keeps = adapter.traits.afterForget === 'keeps'

  test(`forget ${adapter.traits.afterForget} what is shown, and fetches nothing`, async () => {
    const { query, show, step, calls } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show()
    await step(() => app.reader.forget())
    expect([app.text(), query.peek('a'), calls]).toEqual([keeps ? 'A' : 'none', undefined, []])
    await step(() => query.mutate('a', 'B'))
    expect(app.text()).toBe('B')
  })

  test('with clearOnForget, forget loads the key again', async () => {
    const { query, show, step, answer, calls } = setUp(adapter)
    query.hydrate('a', 'A', forever)
    const app = await show({ options: { clearOnForget: true } })
    await step(() => query.forget('a'))
    expect(app.text()).toBe(keeps ? 'A' : 'loading')
    await answer(0, 'B')
    expect([app.text(), calls.length]).toEqual(['B', 1])
  })

  test.each([
    ['a value', () => {}],
    ['a forgotten value', (query) => query.forget('a')],
    ["the last key's value", (_, app) => app.setState({ key: 'b' })],
    [
      'a guess',
      (query) =>
        query.mutate('a', new Promise(() => {}), { optimistic: () => 'guess' }).catch(() => {}),
    ],
  ])('clear takes %s off the screen, and loads once', async (_, prepare) => {
    const { query, show, step, answer, calls } = setUp(adapter)
    query.hydrate('a', 'private', forever)
    const app = await show({ options: { keepPrevious: true } })
    await step(() => prepare(query, app))
    const before = calls.length
    await step(() => query.clear())
    expect(app.text()).toBe(adapter.traits.keepsFallbackAway ? 'none' : 'loading')
    await answer(before, 'public')
    expect([app.text(), calls.length]).toEqual(['public', before + 1])
  })

  test('an answer that was asked for before clear never shows', async () => {
    const { query, show, step, answer } = setUp(adapter)
    const app = await show()
    await step(() => query.clear())
    await answer(0, 'private')
    expect(app.text()).toBe('loading')
    await answer(1, 'public')
    expect(app.text()).toBe('public')
    expect(app.rendered).not.toContain('private')
  })

  test('a failed load after clear shows the failure', async () => {
    const { query, show, step, fail, calls } = setUp(adapter)
    query.hydrate('a', 'private', forever)
    const app = await show()
    await step(() => query.clear())
    await fail(0, 'signed out')
    expect([app.text(), calls.length]).toEqual(['error: signed out', 1])
  })
}
