import { createQuery } from 'cellquery'
import { QueryProvider } from 'cellquery/preact'
import { h, options, render } from 'preact'
import { onTestFinished, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'

/** An instance with hand-settled requests on a fake clock, and a place to render in. */
export function setUp(settings?) {
  vi.useFakeTimers({
    toFake: ['Date', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
  })
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher, expiration: () => Infinity, ...settings })
  const target = document.body.appendChild(document.createElement('div'))

  // Every component counts, even the one that @preact/signals makes for a text node.
  const counts = { renders: 0 }
  const { diffed } = options
  options.diffed = (vnode) => {
    if (typeof vnode.type === 'function') counts.renders++
    diffed?.(vnode)
  }
  onTestFinished(() => {
    options.diffed = diffed
    render(null, target)
    target.remove()
    vi.useRealTimers()
  })

  async function step(action) {
    action()
    await flush()
  }
  return {
    query,
    calls,
    target,
    counts,
    step,
    show: (children, props?) =>
      step(() => render(h(QueryProvider, { query, broadcast: false, ...props }, children), target)),
    requested: () => calls.map(({ key }) => key),
    answer: (index, value) => step(() => calls[index].resolve(value)),
    advance: (ms) => step(() => vi.advanceTimersByTime(ms)),
  }
}
