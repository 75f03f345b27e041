// @vitest-environment happy-dom
import { useQuery, useQueryBasic } from 'cellquery/react'
import { startTransition, Suspense, useLayoutEffect, useState } from 'react'
import { describe, expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { Child, Data, Pending } from './support/components.tsx'
import { describeBoth, driveWith, forever, setup, step } from './support/harness.tsx'

function Basic() {
  const resource = useQueryBasic('a')
  return `${Object.keys(resource).join()} ${String(resource.data)} ${resource.isPending}`
}

function Parent({ id, waits }) {
  return <Child value={useQuery(id, { keepPrevious: true }).data} waits={waits} />
}

describeBoth('waiting for a usable value', () => {
  test('a mount suspends until the answer', async () => {
    const app = setup()
    await app.render(<Data />)
    await app.answer(0, 'one')
    await app.shows('one')
    expect(app.history).toEqual(['loading', 'one'])
    expect(app.requested()).toEqual(['a'])
  })

  test('useQueryBasic gives data and isPending alone', async () => {
    const app = setup()
    app.query.hydrate('a', 'one')
    await app.render(<Basic />)
    await app.shows('data,isPending one true')
    await app.answer(0, 'two')
    await app.shows('data,isPending two false')
  })

  test.each([undefined, null, false, 0, ''])('a cached %j needs no fallback', async (value) => {
    const app = setup()
    app.query.hydrate('', value, forever)
    await app.render(<Data id="" />)
    expect(app.history).toEqual([String(value)])
    expect(app.calls).toEqual([])
  })

  test.each([
    ['fresh', { fresh: true }, forever],
    ['stale: false', { stale: false }, undefined],
  ])('%s rules the cached value out', async (_, options, lifetime) => {
    const app = setup()
    app.query.hydrate('a', 'old', lifetime)
    await app.render(<Data {...options} />)
    await app.answer(0, 'new')
    await app.shows('new')
    expect(app.history).toEqual(['loading', 'new'])
  })

  test('a suspended mount can move to a cached key, with no warning', async () => {
    const app = setup()
    app.query.hydrate('b', 'B', forever)
    await app.render(<Data />)
    await app.render(<Data id="b" />)
    await app.shows('B')
  })

  test('a write ends the wait', async () => {
    const app = setup()
    await app.render(<Data />)
    await step(() => app.query.mutate('a', 'written'))
    await app.shows('written')
    expect(app.calls).toHaveLength(1)
  })

  test('a pre-filled items cache is used without a request', async () => {
    const entry = { item: Promise.resolve('kept'), expiresAt: new Date(8.64e15) }
    const app = setup({ itemsCache: new Map([['a', entry]]) })
    await app.render(<Data />)
    await app.shows('kept')
    expect(app.calls).toEqual([])
  })

  test('a load that starts in a render does not update others during it', async () => {
    const app = setup()
    app.query.hydrate('a', 'old', forever)
    const ui = (more) => (
      <>
        <Pending />
        <Suspense fallback="…">{more && <Data fresh />}</Suspense>
      </>
    )
    await app.render(ui(false))
    await app.render(ui(true))
    await app.shows('old*…')
    await app.answer(0, 'new')
    await app.shows('newnew')
  })
})

describe('siblings under one boundary', () => {
  driveWith('scheduler')

  test('come to load side by side, though an update has interrupted React', async () => {
    function Page({ children }) {
      const [, setMounted] = useState(false)
      useLayoutEffect(() => setMounted(true), [])
      return <Suspense>{children}</Suspense>
    }
    const app = setup()
    await app.render(
      <Page>
        {['a', 'b', 'c'].map((id) => (
          <Data key={id} id={id} />
        ))}
      </Page>,
    )
    await vi.waitFor(() => expect(app.requested()).toEqual(['a', 'b', 'c']), 5000)
  })
})

describeBoth('changing key', () => {
  test("suspends, and never shows the last key's data", async () => {
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    await app.render(<Data id="a" />)
    await app.render(<Data id="b" />)
    await app.render(<Data id="c" />)
    await app.answer(0, 'B')
    await step(() => app.query.mutate('a', 'A2'))
    await app.answer(1, 'C')
    await app.shows('C')
    expect(app.history).toEqual(['A', 'loading', 'C'])
    expect(app.requested()).toEqual(['b', 'c'])
  })

  test('shows an expired value at once, and revalidates it', async () => {
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    app.query.hydrate('b', 'B')
    await app.render(<Data id="a" />)
    await step(() => {
      void app.query.mutate('a', 'A2')
      app.draw(<Data id="b" />)
    })
    await app.answer(0, 'B2')
    expect(app.history.filter((text) => text !== 'A2')).toEqual(['A', 'B', 'B2'])
    expect(app.requested()).toEqual(['b'])
  })

  test('in a transition, keeps the old key up and live', async () => {
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    await app.render(<Data id="a" transition={false} />)
    await step(() => startTransition(() => app.draw(<Data id="b" />)))
    await step(() => app.query.mutate('a', 'A2'))
    await app.answer(0, 'B')
    await app.shows('B')
    expect(app.history).toEqual(['A', 'A2', 'B'])
    expect(app.requested()).toEqual(['b'])
  })
})

describeBoth('keepPrevious', () => {
  async function showA(ui) {
    const app = setup()
    app.query.hydrate('a', 'A', forever)
    await app.render(ui)
    return app
  }

  test('shows the last data through several keys', async () => {
    const app = await showA(<Pending id="a" keepPrevious />)
    await app.render(<Pending id="b" keepPrevious />)
    await app.render(<Pending id="c" keepPrevious />)
    await app.answer(0, 'B')
    await app.answer(1, 'C')
    expect(app.history).toEqual(['A', 'A*', 'C'])
    expect(app.requested()).toEqual(['b', 'c'])
  })

  test('goes straight to a cached value, and never back', async () => {
    const app = await showA(<Pending id="a" keepPrevious />)
    app.query.hydrate('b', 'B')
    await app.render(<Pending id="b" keepPrevious />)
    await app.answer(0, 'B2')
    expect(app.history).toEqual(['A', 'B', 'B*', 'B2'])
  })

  test('keeps the last data while a child suspends on the new', async () => {
    const wait = deferred()
    const waits = { B: wait.promise }
    const app = await showA(<Parent id="a" waits={waits} />)
    await app.render(<Parent id="b" waits={waits} />)
    await app.answer(0, 'B')
    await step(() => wait.resolve())
    await app.shows('B')
    expect(app.history).toEqual(['A', 'B'])
  })

  test('does not show what clear() removed', async () => {
    const app = await showA(<Data id="a" keepPrevious />)
    await app.render(<Data id="b" keepPrevious />)
    await step(() => app.query.clear())
    await app.shows('loading')
    await app.answer(1, 'B')
    await app.shows('B')
    expect(app.requested()).toEqual(['b', 'b'])
  })
})
