import { text } from 'node:stream/consumers'
import { createQuery } from 'cellquery'
import { QueryProvider, useQuery } from 'cellquery/react'
import { Suspense, useId } from 'react'
import { renderToReadableStream, renderToString } from 'react-dom/server'
import { beforeEach, expect, test, vi } from 'vitest'
import { flush, manualFetcher } from '../support/async.ts'

let warn
beforeEach(() => void (warn = vi.spyOn(console, 'warn').mockImplementation(() => {})))

test('a second page with one instance gets one warning, wherever its provider is', () => {
  const query = createQuery()
  const provider = <QueryProvider query={query} />
  renderToString(provider)
  expect(warn).not.toHaveBeenCalled()
  renderToString(<main>Hello{provider}</main>)
  expect(warn.mock.calls).toEqual([[expect.stringContaining('createQuery() for each request')]])
  renderToString(provider)
  renderToString(provider)
  expect(warn).toHaveBeenCalledOnce()
})

test('so does the very same element, rendered twice', () => {
  const page = <QueryProvider query={createQuery()} />
  renderToString(page)
  renderToString(page)
  expect(warn).toHaveBeenCalledOnce()
})

test('an instance for each page gets none', () => {
  for (const query of [createQuery(), createQuery(), undefined, undefined]) {
    renderToString(<QueryProvider query={query} />)
  }
  expect(warn).not.toHaveBeenCalled()
})

test('nor does one page with providers side by side, nested, in a fallback and in retries', async () => {
  const { fetcher, calls } = manualFetcher()
  const query = createQuery({ fetcher })
  const Late = ({ name, children }) => (
    <QueryProvider query={query}>
      {useQuery(name, { query }).data}
      {children}
    </QueryProvider>
  )
  const rendering = renderToReadableStream(
    <>
      <QueryProvider query={query} />
      <Late name="shell" />
      <Suspense fallback={<QueryProvider query={query} />}>
        <Late name="outer">
          <Late name="inner" />
        </Late>
      </Suspense>
    </>,
  )
  for (const index of [0, 1, 2]) {
    await vi.waitUntil(() => calls[index])
    calls[index].resolve(calls[index].key)
    await flush()
  }
  expect(await text(await rendering)).toContain('inner')
  expect(warn).not.toHaveBeenCalled()
})

test("the check leaves the app's ids alone, as the browser may run a production build", () => {
  const Id = () => useId()
  expect(
    renderToString(
      <QueryProvider>
        <Id />
      </QueryProvider>,
    ),
  ).toBe(renderToString(<Id />))
})
