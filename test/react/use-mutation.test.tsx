// @vitest-environment happy-dom
import { defineMutation } from 'cellquery'
import { useActivity, useMutation, usePendingMutations } from 'cellquery/react'
import { createMutation } from 'cellquery/signals'
import * as React from 'react'
import { startTransition, Suspense } from 'react'
import { expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { Data, useRenderSpy } from './support/components.tsx'
import { describeBoth, forever, isAtLeast, setup, step } from './support/harness.tsx'

function Saver({ save, onRender, ...options }) {
  const mutation = useMutation(save, options)
  useRenderSpy(onRender, mutation)
  const { data, error, isMutating } = mutation
  return <p>{[data, error?.message, isMutating && 'saving'].filter(Boolean).join() || 'idle'}</p>
}

/** The mutation returns its argument, so each call is settled by hand. */
async function show() {
  const spy = vi.fn()
  const app = setup()
  app.query.hydrate('a', '', forever)
  const ui = (save) => [
    <Saver key="s" save={save} onRender={spy} invalidate="a" />,
    <Data key="a" />,
  ]
  await app.render(ui((promise) => promise))
  const { mutate, reset } = spy.mock.lastCall[0]
  async function start() {
    const call = deferred()
    await step(() => (call.result = mutate(call.promise)))
    return call
  }
  return { ...app, ui, start, mutate, reset }
}

describeBoth('useMutation', () => {
  test('a success gives data, and invalidates', async () => {
    const app = await show()
    const call = await app.start()
    expect(app.calls).toEqual([])
    await step(() => call.resolve('saved'))
    expect(await call.result).toBe('saved')
    await step(app.reset)
    expect(app.history).toEqual(['idle', 'saving', 'saved', 'idle'])
    expect(app.requested()).toEqual(['a'])
  })

  test('a failure gives error, may be ignored, and invalidates nothing', async () => {
    const app = await show()
    const call = await app.start()
    await step(() => call.reject(new Error('refused')))
    await app.shows('refused')
    await expect(call.result).rejects.toThrow('refused')
    expect(app.calls).toEqual([])
  })

  test('the latest call wins, and isMutating waits for all', async () => {
    const app = await show()
    const [first, second] = [await app.start(), await app.start()]
    await step(() => second.resolve('second'))
    await step(() => first.resolve('first'))
    expect(app.history).toEqual(['idle', 'saving', 'second,saving', 'second'])
  })

  test('isMutating shows during an async action, such as that of a form', async () => {
    const app = await show()
    const call = deferred()
    await step(() => startTransition(() => app.mutate(call.promise)))
    expect(app.text()).toBe('saving')
    await step(() => call.resolve('saved'))
    await app.shows('saved')
  })

  test('a result from before clear() never shows', async () => {
    const app = await show()
    await app.render(app.ui((promise) => promise).slice(0, 1))
    const call = await app.start()
    await step(() => app.query.clear())
    await step(() => call.resolve('private'))
    expect(app.history).toEqual(['idle', 'saving', 'idle'])
  })

  test('an old mutate calls the latest function', async () => {
    const app = await show()
    await app.render(app.ui((a, b) => a + b))
    await step(() => app.mutate(1, 2))
    await app.shows('3')
  })

  test('it still invalidates after unmounting', async () => {
    const app = await show()
    const call = await app.start()
    await app.render([<Data key="a" />])
    await step(() => call.resolve('saved'))
    expect(app.requested()).toEqual(['a'])
  })
})

describeBoth('a defined mutation', () => {
  const append = defineMutation('append', {
    send: ({ promise }) => promise,
    optimistic: (edit, { text }) => edit('a', (old) => old + text),
  })
  const change = (text) => ({ ...deferred(), text })

  function Form({ mutation = append, onRender }) {
    const { mutate, variables } = useMutation(mutation)
    useRenderSpy(onRender, mutate)
    return `(${variables?.text ?? ''})`
  }
  function Queue() {
    return `[${usePendingMutations(append)
      .map(({ text }) => text)
      .join('')}]`
  }
  function Counts({ selector }) {
    const { fetching, mutating } = useActivity(selector)
    return ` ${fetching}/${mutating}`
  }

  async function start(mutation) {
    const [spy, onError] = [vi.fn(), vi.fn()]
    const app = setup({ onError })
    app.query.hydrate('a', 'A', forever)
    await app.render([
      <Data key="data" />,
      <Form key="form" mutation={mutation} onRender={spy} />,
      <Queue key="queue" />,
      <Counts key="counts" />,
    ])
    return { ...app, onError, mutate: spy.mock.lastCall[0] }
  }

  test('shows its edits, argument and pending calls, inside an action too', async () => {
    const app = await start()
    const [x, y] = [change('x'), change('y')]
    await step(() => startTransition(() => app.mutate(x).catch(String)))
    await app.shows('Ax(x)[x] 0/1')
    await step(() => createMutation(app.query, append).mutate(y))
    await app.shows('Axy(x)[xy] 0/2')
    const error = new Error('refused')
    await step(() => x.reject(error))
    await step(() => y.resolve())
    await app.shows('Ay(x)[] 0/0')
    expect(app.onError.mock.calls).toEqual([[error, { mutation: 'append' }]])
  })

  test('a plain function is counted and reported like one', async () => {
    const app = await start(({ promise }) => promise)
    const x = change('x')
    await step(() => app.mutate(x))
    await app.shows('A(x)[] 0/1')
    const error = new Error('refused')
    await step(() => x.reject(error))
    await app.shows('A(x)[] 0/0')
    expect(app.onError.mock.calls).toEqual([[error, {}]])
  })

  test('activity counts a load that starts in a render, under an inline selector', async () => {
    const app = setup()
    const ui = (prefix, page) => [
      <Counts key="all" />,
      <Counts key="some" selector={{ prefix }} />,
      <Suspense key="page">{page}</Suspense>,
    ]
    await app.render(ui('a'))
    await app.render(ui('a', <Data />))
    await app.shows(' 1/0 1/0')
    await app.render(ui('b', <Data />))
    await app.shows(' 1/0 0/0')
    await app.answer(0, 'A')
    await app.shows(' 0/0 0/0A')
  })

  test.runIf(isAtLeast(2)).each(['visible', 'hidden'])(
    'its pending calls do not outlive clear() in an Activity that began %s',
    async (first) => {
      const queue = <Queue />
      const ui = (mode) => <React.Activity mode={mode}>{queue}</React.Activity>
      const app = setup()
      void createMutation(app.query, append).mutate(change('private'))
      for (const mode of [first, 'hidden']) await app.render(ui(mode))
      await step(() => app.query.clear())
      const before = app.history.length
      await app.render(ui('visible'))
      expect(app.history.slice(before)).toEqual(['[]'])
    },
  )
})
