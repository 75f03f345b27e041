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
  const fetcher = jest.fn(() => Promise.reject(new Error('No title')))
  await show(createQuery({ fetcher }))
  // Whatever the failure put off for later must not throw either.
  await act(() => new Promise((resolve) => setTimeout(resolve)))

  expect(screen.getByRole('alert').textContent).toBe('No title')
  expect(fetcher).toHaveBeenCalledTimes(1)
})
