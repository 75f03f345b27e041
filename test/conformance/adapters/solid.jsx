import { createMutation, createQueryResource, QueryProvider } from 'cellquery/solid'
import { createSignal, ErrorBoundary, Suspense } from 'solid-js'
import { render as renderInto } from 'solid-js/web'
import { readAccessor, unwrap } from './unwrap.js'

export * as core from 'cellquery'
export const traits = { suspends: true, afterForget: 'keeps', waitsOnNull: true }

export function mount(target, { query, keys, options, mutation, render, state: first }) {
  const [state, setState] = createSignal(first)
  const app = { setState }

  function Page() {
    const readers = keys.map((key) => {
      const [data, actions] = createQueryResource(() => key(state()), options)
      return unwrap({ data, ...actions }, readAccessor)
    })
    const runner = mutation && unwrap(createMutation(mutation), readAccessor)
    return <p>{render(readers, state(), runner)}</p>
  }

  function failed(error, reset) {
    app.reset = reset
    return `error: ${error.message}`
  }

  app.unmount = renderInto(
    () => (
      <QueryProvider query={query}>
        <ErrorBoundary fallback={failed}>
          <Suspense fallback="loading">
            <Page />
          </Suspense>
        </ErrorBoundary>
      </QueryProvider>
    ),
    target,
  )
  return app
}
