// @vitest-environment happy-dom
import { useQueries } from 'cellquery/react'
import { expect, test, vi } from 'vitest'
import { useRenderSpy } from './support/components.tsx'
import { describeBoth, never, setup, step } from './support/harness.tsx'

function List({ keys, onRender, ...options }) {
  const values = useQueries(keys.split(''), options)
  useRenderSpy(onRender, values)
  return <p>[{values.join('')}]</p>
}

describeBoth('useQueries', () => {
  test('starts all at once, suspends once, and keeps the order', async () => {
    const app = setup()
    await app.render(<List keys="aba" />)
    expect(app.requested()).toEqual(['a', 'b'])
    await app.answer(1, 'B')
    await app.answer(0, 'A')
    await app.shows('[ABA]')
    await step(() => app.query.mutate('b', 'b'))
    expect(app.history).toEqual(['loading', '[ABA]', '[AbA]'])
  })

  test.each([{}, { fresh: true }, { stale: false }])(
    'a changed list loads only its new keys: %j',
    async (options) => {
      const app = setup({ ...never, ...options })
      await app.render(<List keys="" />)
      await app.render(<List keys="a" />)
      await app.answer(0, 'A')
      await app.shows('[A]')
      await app.render(<List keys="ba" />)
      await app.answer(1, 'B')
      await app.shows('[BA]')
      await app.render(<List keys="b" />)
      await app.shows('[B]')
      await step(() => app.query.invalidate())
      expect(app.requested()).toEqual(['a', 'b', 'b'])
    },
  )

  test('the array is new only when a value is', async () => {
    const spy = vi.fn()
    const app = setup()
    app.query.hydrate(['a', 'b'], 1)
    await app.render(<List keys="ab" onRender={spy} />)
    await app.render(<List keys="ab" onRender={spy} />)
    await app.answer(0, 1)
    await app.answer(1, 2)
    expect([...new Set(spy.mock.calls.flat())]).toEqual([
      [1, 1],
      [1, 2],
    ])
  })

  test('one failure does not wait for the others', async () => {
    const app = setup()
    await app.render(<List keys="ab" />)
    await app.fail(1, 'down')
    await app.shows('error:down')
    expect(app.requested()).toEqual(['a', 'b'])
  })
})
