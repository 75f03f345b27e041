// @vitest-environment happy-dom
import { expect, test } from 'vitest'
import { deferred } from '../support/async.ts'
import { State } from './support/components.tsx'
import { describeBoth, forever, setup, step } from './support/harness.tsx'

describeBoth('useQueryState', () => {
  test('is loading from the first render until the data shows', async () => {
    const app = setup()
    await app.render(<State />)
    await app.answer(0, 'one')
    await step(() => app.query.invalidate('a'))
    await app.answer(1, 'two')
    expect(app.history).toEqual(['none busy', 'one', 'two'])
  })

  test('gives a failure rather than throwing it', async () => {
    const app = setup()
    await app.render(<State />)
    await app.fail(0, 'down')
    await app.render(<State />)
    expect(app.history).toEqual(['none busy', 'none down'])
    expect(app.calls).toHaveLength(1)
  })

  test('is no longer loading after abort', async () => {
    const app = setup()
    await app.render(<State />)
    await step(() => app.query.abort('a'))
    await app.shows('none')
  })

  test('a null key waits, and shows no other key', async () => {
    const app = setup()
    await app.render(<State id={null} />)
    await app.render(<State id="a" />)
    await app.answer(0, 'A')
    await app.render(<State id="b" />)
    await app.render(<State id={null} />)
    expect(app.history).toEqual(['none', 'none busy', 'A', 'none busy', 'none'])
    expect(app.requested()).toEqual(['a', 'b'])
  })

  test('keepPrevious shows the last data while loading', async () => {
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    await app.render(<State id="a" keepPrevious />)
    await app.render(<State id="b" keepPrevious />)
    await app.answer(0, 'B')
    expect(app.history.filter((text) => text !== 'A')).toEqual(['A busy', 'B'])
  })

  test.each([
    ['resolve', 'kept'],
    ['reject', 'none'],
  ])('is loading until the promise in an items cache does %s', async (settle, text) => {
    const stored = deferred()
    const entry = { item: stored.promise, expiresAt: new Date(8.64e15) }
    const app = setup({ itemsCache: new Map([['a', entry]]) })
    await app.render(<State />)
    await step(() => stored[settle]('kept'))
    expect(app.history).toEqual(['none busy', text])
  })
})
