import { createQueryResource, QueryProvider } from 'cellquery/solid'
import { createSignal, ErrorBoundary, Suspense } from 'solid-js'
import { render as renderInto } from 'solid-js/web'
import { unwrap } from './unwrap.js'

export * as core from 'cellquery'
export const traits = { suspends: true, afterForget: 'keeps', waitsOnNull: true }

const ACTIONS = ['refetch', 'mutate', 'forget', 'reset']
const read = (field, name) => (ACTIONS.includes(name) ? field : field())

export function mount(target, { query, keys, options, render, state: first }) {
  const [state, setState] = createSignal(first)
  const app = { setState }

  function Page() {
    const readers = keys.map((key) => {
      const [data, actions] = createQueryResource(() => key(state()), options)
      return unwrap({ data, ...actions }, read)
    })
    return <p>{render(readers, state())}</p>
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
