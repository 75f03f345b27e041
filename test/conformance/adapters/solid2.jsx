import { render as renderInto } from '@solidjs/web'
import { createMutation, createQueryResource, QueryProvider } from 'cellquery/solid2'
import { createSignal, Errored, Loading } from 'solid-js'
import { readAccessor, unwrap } from './unwrap.js'

export * as core from 'cellquery'
export const traits = {
  suspends: true,
  afterForget: 'keeps',
  waitsOnNull: true,
  keepsFallbackAway: true,
}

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
    return <p>error: {error().message}</p>
  }

  // Without `on`, Solid holds a change of key until it has loaded. test/solid2 covers that.
  app.unmount = renderInto(
    () => (
      <QueryProvider query={query}>
        <Errored fallback={failed}>
          <Loading fallback="loading" on={state()}>
            <Page />
          </Loading>
        </Errored>
      </QueryProvider>
    ),
    target,
  )
  return app
}
