// @vitest-environment happy-dom
import { act, cleanup, render } from '@testing-library/react'
import { useQuery } from 'cellquery/react'
import { Suspense } from 'react'
import { expect, onTestFinished, test } from 'vitest'
import { diskWith, load, manualStorage, useFakeClock } from './support.ts'

useFakeClock()

test('a suspended component shows its expired record, and then the one refetch', async () => {
  globalThis.IS_REACT_ACT_ENVIRONMENT = true
  onTestFinished(cleanup)
  const storage = manualStorage(await diskWith({ a: 'stored' }, {}))
  const { query, calls } = load(storage)
  const Value = () => useQuery('a', { query }).data
  const { container } = await act(async () =>
    render(
      <Suspense fallback="loading">
        <Value />
      </Suspense>,
    ),
  )
  expect(container.textContent).toBe('loading')
  await act(() => storage.drain())
  expect([container.textContent, calls.length]).toEqual(['stored', 1])
  await act(async () => calls[0].resolve('fetched'))
  expect([container.textContent, calls.length]).toEqual(['fetched', 1])
})
