// @vitest-environment happy-dom
import { useInfiniteQuery, useQuery } from 'cellquery/react'
import { memo, startTransition, useState } from 'react'
import { flushSync } from 'react-dom'
import { describe, expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { Child, Data, useRenderSpy } from './support/components.tsx'
import { driveWith, forever, isAtLeast, setup, Slow, step } from './support/harness.tsx'

/** Has inline options, and renders again urgently when told to through `onRender`. */
const Reader = memo(function Reader({ waits, onRender }) {
  const [round, setRound] = useState(0)
  useRenderSpy(onRender, setRound)
  const { data } = useQuery('a', { focusInterval: round })
  return <Child value={data} waits={waits} />
})

/** Shows whatever it is given through `onRender`. */
function Outlet({ onRender }) {
  const [content, setContent] = useState(null)
  useRenderSpy(onRender, setContent)
  return content
}

/** Readers of "one", whose children will wait on "two". */
async function show(readers) {
  const wait = deferred()
  const waits = { two: wait.promise }
  const setters = new Set()
  const outlet = vi.fn()
  const app = setup(forever)
  app.query.hydrate('a', 'one', forever)
  await app.render([
    ...Array.from({ length: readers }, (_, index) => (
      <Reader key={index} waits={waits} onRender={(setter) => setters.add(setter)} />
    )),
    <Outlet key="outlet" onRender={outlet} />,
  ])
  return {
    ...app,
    write: () => app.query.mutate('a', 'two'),
    release: () => step(() => wait.resolve()),
    open: (content) =>
      flushSync(() => {
        for (const setRound of setters) setRound((round) => round + 1)
        outlet.mock.lastCall[0](content)
      }),
    /** As a click might: renders the readers again, and puts `content` up in a transition. */
    navigate: (content) =>
      flushSync(() => {
        for (const setRound of setters) setRound((round) => round + 1)
        startTransition(() => outlet.mock.lastCall[0](content))
      }),
  }
}

describe.each([1, 3])('%i readers whose children suspend on new data', (count) => {
  driveWith('scheduler')

  // Older versions of React render all pending transitions as one.
  test.runIf(isAtLeast(3))('hold up no transition once React has tried that data', async () => {
    const app = await show(count)
    await step(app.write)
    await step(() => app.navigate('!'))
    expect(app.text()).toBe(`${'one'.repeat(count)}!`)
    await app.release()
    await app.shows(`${'two'.repeat(count)}!`)
    expect(app.history).toHaveLength(3)
  })

  test('show the new data if something renders them before React has tried it', async () => {
    const app = await show(count)
    await app.write()
    await step(() => app.navigate('!'))
    expect(app.text()).toBe('loading')
    await app.release()
    await app.shows(`${'two'.repeat(count)}!`)
  })

  test('agree with a reader that mounts meanwhile', async () => {
    const app = await show(count)
    await step(app.write)
    await step(() => app.open(<Data />))
    expect(app.text()).toBe('one'.repeat(count + 1))
    await app.release()
    await app.shows('two'.repeat(count + 1))
    expect(app.painted.filter((text) => /loading|onetwo|twoone/.test(text))).toEqual([])
  })

  test('agree with a list that mounts meanwhile', async () => {
    const List = () => useInfiniteQuery('a', { next: () => null }).pages[0]
    const app = await show(count)
    await step(app.write)
    await step(() => app.open(<List />))
    expect(app.text()).toBe('one'.repeat(count + 1))
    await app.release()
    await app.shows('two'.repeat(count + 1))
    expect(app.painted.filter((text) => /onetwo|twoone/.test(text))).toEqual([])
  })

  test('get no fallback when another mounts in a slow transition', async () => {
    const app = await show(count)
    await step(app.write)
    await step(() => app.navigate([<Data key="new" />, <Slow key="1" />, <Slow key="2" />]))
    await app.release()
    await app.shows('two'.repeat(count + 1))
    expect(app.history).not.toContain('loading')
  })
})
