// @vitest-environment happy-dom
import { EventEmitter, on } from 'node:events'
import { act, render } from '@testing-library/react'
import { createQuery } from 'cellquery'
import { live } from 'cellquery/http'
import { useQuery } from 'cellquery/react'
import { StrictMode } from 'react'
import { expect, test, vi } from 'vitest'
import { flush } from '../support/async.ts'

test('a mounted hook holds one connection, in StrictMode too', async () => {
  vi.stubGlobal('IS_REACT_ACT_ENVIRONMENT', true)
  const query = createQuery({ fetcher: () => 1 })
  const emitter = new EventEmitter()
  const source = vi.fn(() => on(emitter, 'data'))
  live(query, 'count', source, { reduce: (count, [step]) => count + step })
  const Count = () => useQuery('count', { query }).data

  const view = await act(async () => render(<Count />, { wrapper: StrictMode }))
  await act(async () => {
    emitter.emit('data', 2)
    await flush()
  })
  expect(view.container.textContent).toBe('3')
  expect(source).toHaveBeenCalledOnce()
  view.unmount()
  await flush()
  expect(emitter.listenerCount('data')).toBe(0)
})
