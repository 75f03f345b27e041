// @vitest-environment happy-dom
import { useQueries, useQuerySelector } from 'cellquery/react'
import * as React from 'react'
import { expect, test } from 'vitest'
import { Data, State } from './support/components.tsx'
import { describeBoth, forever, isAtLeast, never, setup, step } from './support/harness.tsx'

function Selected(options) {
  return <p>{useQuerySelector('a', String, options)}</p>
}

function Listed(options) {
  return <p>{useQueries(['a'], options).join()}</p>
}

describeBoth('removing data', () => {
  for (const [name, Reader, empty] of [
    ['useQuery', Data, 'loading'],
    ['useQuerySelector', Selected, 'loading'],
    ['useQueries', Listed, 'loading'],
    ['useQueryState', State, 'none busy'],
  ] as const) {
    async function show(options) {
      const app = setup(never)
      app.query.hydrate('a', 'one', forever)
      await app.render(<Reader {...options} />)
      return app
    }

    test(`${name} keeps its data after forget, and fetches nothing`, async () => {
      const app = await show()
      await step(() => app.query.forget('a'))
      await app.render(<Reader />)
      expect(app.history).toEqual(['one'])
      expect(app.calls).toEqual([])
    })

    test(`${name} refetches after forget with clearOnForget`, async () => {
      const app = await show({ clearOnForget: true })
      await step(() => app.query.forget('a'))
      await app.answer(0, 'two')
      expect(app.history).toEqual(['one', 'two'])
      expect(app.calls).toHaveLength(1)
    })

    test(`${name} drops its data on clear, and loads once`, async () => {
      const app = await show({ stale: false })
      await step(() => app.query.clear())
      await app.answer(0, 'two')
      await app.shows('two')
      expect(app.history).toEqual(['one', empty, 'two'])
      expect(app.calls).toHaveLength(1)
    })
  }

  test('clear drops data that was only on screen', async () => {
    const app = setup()
    app.query.hydrate('a', 'one', forever)
    await app.render(<Data />)
    await step(() => app.query.forget())
    await step(() => app.query.clear())
    await app.shows('loading')
  })

  test.runIf(isAtLeast(2))('a hidden Activity does not come back with cleared data', async () => {
    const app = setup()
    const reader = <Data />
    const ui = (mode) => <React.Activity mode={mode}>{reader}</React.Activity>
    app.query.hydrate('a', 'one', forever)
    await app.render(ui('visible'))
    await app.render(ui('hidden'))
    await step(() => app.query.clear())
    app.painted.length = 0
    await app.render(ui('visible'))
    await app.answer(0, 'two')
    await app.shows('two')
    expect(app.painted).not.toContain('one')
    expect(app.calls).toHaveLength(1)
  })

  test('clear during a first load starts it again', async () => {
    const app = setup()
    await app.render(<Data />)
    const aborted = app.query.query('a').catch(String)
    await step(() => app.query.clear(), aborted)
    await app.answer(0, 'before')
    await app.answer(1, 'after')
    await app.shows('after')
    expect(app.history).toEqual(['loading', 'after'])
  })

  test('a failed load after clear reaches the boundary', async () => {
    const app = setup()
    app.query.hydrate('a', 'one', forever)
    await app.render(<Data />)
    await step(() => app.query.clear())
    await app.fail(0, 'signed out')
    await app.shows('error:signed out')
    expect(app.calls).toHaveLength(1)
  })
})
