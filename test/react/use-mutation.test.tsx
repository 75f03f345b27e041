// @vitest-environment happy-dom
import { useMutation } from 'cellquery/react'
import { startTransition } from 'react'
import { expect, test, vi } from 'vitest'
import { deferred } from '../support/async.ts'
import { Data, useRenderSpy } from './support/components.tsx'
import { describeBoth, forever, setup, step } from './support/harness.tsx'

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
