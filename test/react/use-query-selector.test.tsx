// @vitest-environment happy-dom
import { useQuerySelector } from 'cellquery/react'
import { expect, test, vi } from 'vitest'
import { useRenderSpy } from './support/components.tsx'
import { describeBoth, forever, setup, step } from './support/harness.tsx'

function Part({ id = 'a', select, onRender, ...options }) {
  const part = useQuerySelector(id, select, options)
  useRenderSpy(onRender, part)
  return <p>{String(part)}</p>
}

const pickX = ({ x }) => x
const listX = ({ x }) => [x]

async function show(ui) {
  const app = setup(forever, { strict: false })
  app.query.hydrate('a', { x: 1, y: 1 }, forever)
  await app.render(ui)
  return app
}

describeBoth('useQuerySelector', () => {
  test.each([
    ['Object.is', { select: pickX }],
    ['isEqual', { select: listX, isEqual: (a, b) => a[0] === b[0] }],
  ])('renders only when the selection changes by %s', async (_, props) => {
    const spy = vi.fn()
    const app = await show(<Part {...props} onRender={spy} />)
    await step(() => app.query.invalidate('a'))
    await app.answer(0, { x: 1, y: 2 })
    expect(spy).toHaveBeenCalledTimes(1)
    await step(() => app.query.mutate('a', { x: 2, y: 2 }))
    await app.shows('2')
    expect(new Set(spy.mock.calls.flat()).size).toBe(2)
  })

  test('a new selector applies at once, to the latest data', async () => {
    const app = await show(<Part select={pickX} />)
    await app.render(<Part select={({ x }) => x + 10} />)
    await step(() => app.query.mutate('a', { x: 1, y: 2 }))
    await app.render(<Part select={({ y }) => y + 20} />)
    expect(app.history).toEqual(['1', '11', '22'])
  })

  test('a stable selector is not run again for the same data', async () => {
    const [select, spy] = [vi.fn(listX), vi.fn()]
    const app = await show(<Part select={select} onRender={spy} />)
    await app.render(<Part select={select} onRender={spy} />)
    expect(select).toHaveBeenCalledTimes(1)
    expect(spy.mock.calls[1][0]).toBe(spy.mock.calls[0][0])
  })

  test('a key change suspends, or keeps the previous selection', async () => {
    const app = await show(<Part select={pickX} />)
    await app.render(<Part id="b" select={pickX} keepPrevious />)
    await app.answer(0, { x: 2 })
    await app.render(<Part id="c" select={pickX} />)
    await app.answer(1, { x: 3 })
    await app.shows('3')
    expect(app.history).toEqual(['1', '2', 'loading', '3'])
  })

  test('a selector that throws on new data reaches the boundary', async () => {
    const app = await show(<Part select={pickX} />)
    await step(() => app.query.mutate('a', null))
    expect(app.text()).toMatch(/^error:/)
  })
})
