import { expect, test } from 'vitest'
import { manualFetcher } from '../../support/async.ts'
import { setUp } from '../harness.ts'

export function testDefinitions(adapter) {
  /** Shows `issue({ id })`, whose requests are the `calls` that it returns. */
  async function showIssue(definition?, options?) {
    const context = setUp(adapter)
    const { fetcher, calls } = manualFetcher()
    const issue = adapter.core.defineQuery('issue', { fetcher, ...definition })
    const app = await context.show({ state: { id: 1 }, keys: [({ id }) => issue({ id })], options })
    const answer = (index, value) => context.step(() => calls[index].resolve(value))
    return { ...context, app, issue, calls, answer, asked: () => calls.map(({ key }) => key.id) }
  }

  test("a defined key loads with its definition's fetcher, and follows its argument", async () => {
    const { app, step, answer, asked, query, issue, requested } = await showIssue()
    await answer(0, 'one')
    await step(() => app.setState({ id: 2 }))
    expect(app.text()).toBe('loading')
    await answer(1, 'two')
    expect([app.text(), query.peek(issue({ id: 1 }))]).toEqual(['two', 'one'])
    expect([asked(), requested()]).toEqual([[1, 2], []])
  })

  test('an equal key made anew causes no request, even for an expired value', async () => {
    const { app, step, answer, advance, asked } = await showIssue({ expiration: () => 0 })
    await answer(0, 'one')
    await advance(5000)
    await step(() => app.setState({ unrelated: true }))
    expect([app.text(), asked()]).toEqual(['one', [1]])
  })

  test("refetch, invalidate and clear use the definition's fetcher", async () => {
    const { app, step, answer, query, issue, requested } = await showIssue()
    await answer(0, 'first')
    const reloads = [() => app.reader.refetch(), () => query.invalidate(issue.all), query.clear]
    for (const [index, reload] of reloads.entries()) {
      await step(reload)
      await answer(index + 1, `load ${index}`)
      expect(app.text()).toBe(`load ${index}`)
    }
    expect(requested()).toEqual([])
  })

  test.each([
    ["the definition's consumer options apply", undefined, [1, 1]],
    ["the call's options beat the definition's", { refetchInterval: 0 }, [1]],
  ])('%s', async (_, options, expected) => {
    const { answer, advance, asked } = await showIssue({ refetchInterval: 1000 }, options)
    await answer(0, 'one')
    await advance(1000)
    expect(asked()).toEqual(expected)
  })
}
