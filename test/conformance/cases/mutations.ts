import { expect, test } from 'vitest'
import { manualFetcher } from '../../support/async.ts'
import { forever, setUp } from '../harness.ts'

export function testMutations(adapter) {
  /** Shows two keys, and a runner of a mutation that appends its argument to both. */
  async function showRunner(definition?) {
    const context = setUp(adapter)
    context.query.hydrate(['a', 'b'], 'x', forever)
    const { fetcher: send, calls: sent } = manualFetcher()
    const optimistic = (edit, text) => edit(['a', 'b'], (old) => old + text)
    const app = await context.show({
      keys: [() => 'a', () => 'b'],
      mutation: adapter.core.defineMutation('append', { send, optimistic, ...definition }),
      render: ([a, b], _, { isMutating, variables, data, error }) =>
        [a.data, b.data, '|', isMutating && 'busy', variables, data, error?.message]
          .filter(Boolean)
          .join(' '),
    })
    return { ...context, app, sent }
  }

  test('the guesses of a call show together, and stay when it succeeds', async () => {
    const { app, step, sent } = await showRunner()
    let result
    await step(async () => (result = await app.mutation.mutate('y')))
    expect(app.text()).toBe('xy xy | busy y')
    await step(() => sent[0].resolve('saved'))
    expect([app.text(), result]).toEqual(['xy xy | y saved', 'saved'])
    expect(app.rendered.filter((text) => !/^(\w+) \1 /.test(text))).toEqual([])
  })

  test('a failure takes the guesses back and lands in error, until reset', async () => {
    const { app, step, sent } = await showRunner()
    await step(() => app.mutation.mutate('y'))
    await step(() => sent[0].reject(new Error('refused')))
    expect(app.text()).toBe('x x | y refused')
    await step(() => app.mutation.reset())
    expect(app.text()).toBe('x x |')
  })

  test('of two calls, the later gives the result, and both keep it busy', async () => {
    const { app, step, sent } = await showRunner()
    await step(() => app.mutation.mutate('y'))
    await step(() => app.mutation.mutate('z'))
    await step(() => sent[1].resolve('second'))
    expect(app.text()).toMatch(/\| busy z second$/)
    await step(() => sent[0].reject(new Error('first')))
    expect(app.text()).toBe('xz xz | z second')
  })

  test('a success refetches what it invalidates', async () => {
    const { app, step, sent, answer, requested } = await showRunner({ invalidate: 'a' })
    await step(() => app.mutation.mutate('y'))
    await step(() => sent[0].resolve('saved'))
    await answer(0, 'fetched')
    expect([app.text(), requested()]).toEqual(['fetched xy | y saved', ['a']])
  })

  test('a call outlives its component', async () => {
    const { app, step, sent, query } = await showRunner()
    await step(() => app.mutation.mutate('y'))
    await step(app.unmount)
    await step(() => sent[0].resolve('saved'))
    expect([query.peek('a'), sent[0].signal.aborted]).toEqual(['xy', false])
  })

  test('clear drops the result', async () => {
    const { app, step, sent, query, answer } = await showRunner()
    await step(() => app.mutation.mutate('private'))
    await step(() => sent[0].resolve('secret'))
    await step(() => query.clear())
    await answer(0, 'new')
    await answer(1, 'new')
    expect(app.text()).toBe('new new |')
  })
}
