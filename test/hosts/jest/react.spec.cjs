const { act, render, screen } = require('@testing-library/react')
const { createQuery } = require('cellquery')
const { QueryProvider, useQuery } = require('cellquery/react')
const { Component, createElement: h, Suspense } = require('react')

class Boundary extends Component {
  state = {}
  static getDerivedStateFromError = (error) => ({ error })
  render() {
    const { error } = this.state
    return error ? h('p', { role: 'alert' }, error.message) : this.props.children
  }
}

const Title = () => h('h1', null, useQuery('title').data)

async function show(query) {
  const page = h(Boundary, null, h(Suspense, { fallback: 'Loading' }, h(Title)))
  await act(async () => render(h(QueryProvider, { query }, page), { onCaughtError() {} }))
}

test('a component shows what it loaded, and follows a write', async () => {
  const query = createQuery({ fetcher: async () => 'Roadmap' })
  await show(query)
  expect(screen.getByRole('heading').textContent).toBe('Roadmap')

  await act(() => query.mutate('title', 'Backlog'))
  expect(screen.getByRole('heading').textContent).toBe('Backlog')
})

test('a failed load reaches its boundary', async () => {
  expect(typeof MessageChannel).toBe('undefined')
  let fail
  const fetcher = jest.fn(() => new Promise((_, reject) => (fail = reject)))
  await show(createQuery({ fetcher }))

  // Outside `act`, so that React's own scheduler does the rendering.
  const alert = screen.findByRole('alert', {}, { timeout: 15_000 })
  fail(new Error('No title'))

  expect((await alert).textContent).toBe('No title')
  expect(fetcher).toHaveBeenCalledTimes(1)
})
