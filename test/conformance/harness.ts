import { expect, onTestFinished, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'
import type { Adapter } from './adapter.ts'

export const forever = { expiration: () => Infinity }

/** An instance with hand-settled requests on a fake clock. A test that logs a problem fails. */
export function setUp({ core, traits, mount, act = (run) => run() }: Adapter, settings?) {
  vi.useFakeTimers({
    toFake: ['Date', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
  })
  const logged = []
  for (const level of ['error', 'warn'] as const) {
    vi.spyOn(console, level).mockImplementation((...args) => logged.push(args))
  }
  onTestFinished(() => {
    vi.useRealTimers()
    expect(logged).toEqual([])
  })

  const { fetcher, calls } = manualFetcher()
  const query = core.createQuery({ fetcher, ...forever, ...settings })

  /** Runs `action` without awaiting it, and lets the framework catch up. */
  const step = (action) =>
    act(async () => {
      action()
      await flush()
      // An aborted request tells its callers from a timer.
      vi.advanceTimersByTime(0)
      await flush()
    })

  /** The same text from every binding, whether its flags or its boundaries tell the state. */
  function describe(reader) {
    const { data } = reader
    if (data !== undefined) return String(data)
    if (traits.suspends) return 'none'
    if (reader.isLoading) return 'loading'
    return reader.error ? `error: ${reader.error.message}` : 'none'
  }

  /** Mounts a component that reads `state.key`, which starts as 'a', unless `page` says otherwise. */
  async function show(page = {}) {
    const { render = (readers) => readers.map(describe).join(' ') } = page
    const target = document.body.appendChild(document.createElement('div'))
    let state = { key: 'a', ...page.state }
    let mounted
    const app = {
      /** Every text that the component has computed, whether or not it reached the screen. */
      rendered: [],
      text: () => visibleText(target).trim(),
      setState: (change) => mounted.setState((state = { ...state, ...change })),
      /** Tries again after a failed load, as the binding's manual says to. */
      retry: () => (traits.suspends ? mounted.reset() : void app.reader.refetch()),
      unmount() {
        mounted?.unmount()
        mounted = undefined
      },
    }
    onTestFinished(async () => {
      await step(app.unmount)
      target.remove()
    })
    await step(() => {
      mounted = mount(target, {
        query,
        state,
        keys: page.keys ?? [({ key }) => key],
        options: page.options,
        mutation: page.mutation,
        render(readers, current, mutation) {
          Object.assign(app, { reader: readers[0], mutation })
          const text = render(readers, current, mutation)
          if (text !== app.rendered.at(-1)) app.rendered.push(text)
          return text
        },
      })
    })
    return app
  }

  return {
    query,
    calls,
    step,
    show,
    describe,
    requested: () => calls.map(({ key }) => key),
    answer: (index, value) => step(() => calls[index].resolve(value)),
    fail: (index, message) => step(() => calls[index].reject(new Error(message))),
    advance: (ms) => step(() => vi.advanceTimersByTime(ms)),
  }
}

/** React hides suspended content, where the others detach it. */
function visibleText(node) {
  if (node.nodeType === Node.TEXT_NODE) return node.data
  return node.style?.display === 'none' ? '' : [...node.childNodes].map(visibleText).join('')
}
