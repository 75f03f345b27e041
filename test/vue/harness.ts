import { createQuery } from 'cellquery'
import { QueryPlugin } from 'cellquery/vue'
import { expect, onTestFinished, vi } from 'vitest'
import { createApp, effectScope } from 'vue'
import { flush, manualFetcher } from '../support/async.ts'

/** An instance with hand-settled requests on a fake clock. A test in which Vue warns fails. */
export function setUp(settings?) {
  vi.useFakeTimers({
    toFake: ['Date', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
  })
  const logged = []
  for (const level of ['error', 'warn'] as const) {
    vi.spyOn(console, level).mockImplementation((...args) => logged.push(args))
  }
  // Vue announces there that Suspense is experimental.
  vi.spyOn(console, 'info').mockImplementation(() => {})
  onTestFinished(() => {
    vi.useRealTimers()
    expect(logged).toEqual([])
  })

  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, expiration: () => Infinity, ...settings })

  async function step(action) {
    action()
    await flush()
  }

  async function show(component, { create = createApp, html = '', ...options } = {}) {
    const target = document.body.appendChild(document.createElement('div'))
    target.innerHTML = html
    const app = create(component).use(QueryPlugin, { query, broadcast: false, ...options })
    onTestFinished(() => target.remove())
    await step(() => app.mount(target))
    onTestFinished(() => target.__vue_app__?.unmount())
    return { app, target, text: () => target.textContent }
  }

  function inScope(setup) {
    const scope = effectScope()
    onTestFinished(() => scope.stop())
    return [scope.run(setup), scope]
  }

  return {
    query,
    calls,
    step,
    show,
    inScope,
    requested: () => calls.map(({ key }) => key),
    answer: (index, value) => step(() => calls[index].resolve(value)),
    fail: (index, message) => step(() => calls[index].reject(new Error(message))),
    advance: (ms) => step(() => vi.advanceTimersByTime(ms)),
  }
}
