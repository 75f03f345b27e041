import * as core from 'cellquery'
import { QueryProvider, useMutation, useQuery, useQueryState } from 'cellquery/react'
import { act, Component, StrictMode, Suspense } from 'react'
import { createRoot } from 'react-dom/client'

globalThis.IS_REACT_ACT_ENVIRONMENT = true

class Boundary extends Component {
  state = { error: undefined }
  static getDerivedStateFromError = (error) => ({ error })
  render = () => (this.state.error ? `error: ${this.state.error.message}` : this.props.children)
}

function adapt(useKey, traits) {
  function Page({ page: { keys, options, mutation, render }, state }) {
    // A page never changes its keys' number or its mutation, so the hooks keep their order.
    const readers = keys.map((key) => useKey(key(state), options))
    return render(readers, state, mutation && useMutation(mutation))
  }

  function mount(target, page) {
    const root = createRoot(target, { onCaughtError() {} })
    const boundary = { current: null }
    const setState = (state) =>
      root.render(
        <StrictMode>
          <QueryProvider query={page.query} broadcast={false}>
            <Boundary ref={boundary}>
              <Suspense fallback="loading">
                <Page page={page} state={state} />
              </Suspense>
            </Boundary>
          </QueryProvider>
        </StrictMode>,
      )
    setState(page.state)
    return {
      setState,
      reset: () => boundary.current.setState({ error: undefined }),
      unmount: () => root.unmount(),
    }
  }

  return { core, traits: { afterForget: 'keeps', ...traits }, mount, act }
}

export const suspending = adapt(useQuery, { suspends: true, waitsOnNull: false })
export const withFlags = adapt(useQueryState, { suspends: false, waitsOnNull: true })
