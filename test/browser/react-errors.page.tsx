import { QueryProvider, useQuery } from 'cellquery/react'
import { Component, StrictMode, Suspense } from 'react'
import { createRoot } from 'react-dom/client'

class Retry extends Component {
  state = { failed: false }
  static getDerivedStateFromError = () => ({ failed: true })
  render() {
    if (!this.state.failed) return this.props.children
    return <button onClick={() => this.setState({ failed: false })}>Retry</button>
  }
}

function Busy() {
  const until = performance.now() + 10
  while (performance.now() < until);
  return null
}

function Item() {
  return <h1>{useQuery('/api/item').data}</h1>
}

// Each render of the boundary's content takes longer than React keeps a fallback up.
createRoot(document.getElementById('root'), { onCaughtError() {} }).render(
  <StrictMode>
    <QueryProvider>
      <Retry>
        <Suspense fallback="Loading">
          {Array.from({ length: location.search === '?alone' ? 0 : 20 }, (_, index) => (
            <Busy key={index} />
          ))}
          <Item />
        </Suspense>
      </Retry>
    </QueryProvider>
  </StrictMode>,
)
