import { PassThrough, Writable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { createQuery } from 'cellquery'
import { QueryHydration, QueryProvider, useQueries, useQuery } from 'cellquery/react'
import { dehydrate, dehydrateStream } from 'cellquery/ssr'
import { Suspense } from 'react'
import { renderToPipeableStream } from 'react-dom/server'
import { describe, expect, test, vi } from 'vitest'
import { deferred, flush, manualFetcher } from '../support/async.ts'
import { received, renderers } from './support.tsx'

const Value = ({ name }) => <p>{String(useQuery(name).data)}</p>

const page = (query, names) => (
  <QueryProvider query={query}>
    <main>
      {names.map((name) => (
        <Suspense key={name} fallback="wait">
          <Value name={name} />
        </Suspense>
      ))}
    </main>
  </QueryProvider>
)

describe.each(Object.entries(renderers))('%s', (_, render) => {
  async function start(names, options?) {
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const onError = vi.fn()
    const dehydrator = dehydrateStream(query, options)
    const body = await render(page(query, names), dehydrator, { onError })
    const response = { html: '' }
    body.on('data', (chunk) => (response.html += chunk))
    const ended = new Promise((resolve) => body.on('close', resolve))
    await expect.poll(() => response.html).toContain('</main>')
    return { query, calls, onError, body, response, ended }
  }

  test('each value is sent once, with its boundary and ahead of it', async () => {
    const { calls, response, ended } = await start(['slow', 'quick'])
    calls[1].resolve('QUICK')
    await expect.poll(() => response.html).toContain('<p>QUICK</p>')
    expect(received(response.html.split('<div hidden')[0]).keys()).toEqual(['quick'])
    calls[0].resolve('SLOW')
    await ended
    expect(received(response.html.split('<p>SLOW')[0]).peek('slow')).toBe('SLOW')
    expect(response.html.match(/"(SLOW|QUICK)"/g)).toEqual(['"QUICK"', '"SLOW"'])
    expect(calls).toHaveLength(2)
  })

  test('values that no component reads travel too, but guesses and filtered keys do not', async () => {
    const filter = (key) => key !== 'private'
    const { query, calls, response, ended } = await start(['k'], { filter })
    query.hydrate(['extra', 'private'], 1)
    void query.mutate('k', deferred().promise, { optimistic: () => 'guess' })
    calls[0].resolve('confirmed')
    await ended
    expect(received(response.html).keys().toSorted()).toEqual(['extra', 'k'])
    expect(response.html).not.toMatch(/guess|private/)
  })

  test('a value that cannot be sent is reported by key, and the page goes on', async () => {
    const onError = vi.fn()
    const { calls, response, ended } = await start(['odd', 'fine'], { onError })
    calls[0].resolve({ toString: () => 'ODD' })
    calls[1].resolve(1)
    await ended
    expect(onError.mock.calls).toMatchObject([[{ message: expect.stringContaining('"odd"') }]])
    expect(response.html).toContain('<p>ODD</p>')
    expect(received(response.html).keys()).toEqual(['fine'])
  })

  test('a failed fetch goes to React, and only its boundary is lost', async () => {
    const { calls, onError, response, ended } = await start(['broken', 'fine'])
    const error = new Error('down')
    calls[0].reject(error)
    calls[1].resolve(1)
    await ended
    expect(onError.mock.calls.map(([reported]) => reported)).toEqual([error])
    expect(received(response.html).keys()).toEqual(['fine'])
    expect(calls).toHaveLength(2)
  })

  test('a load is announced without its key, and its value does not wait for more HTML', async () => {
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const Both = () => useQueries(['a', 'stuck']).join()
    const element = (
      <QueryProvider query={query}>
        <main>
          <Suspense>
            <Both />
          </Suspense>
        </main>
      </QueryProvider>
    )
    let html = ''
    const body = await render(element, dehydrateStream(query), { onError() {} })
    body.on('data', (chunk) => (html += chunk))
    // The published FNV-1a hash of "a".
    await expect.poll(() => html).toContain(`["loading",${0xe40c292c}]`)
    calls[0].resolve(1)
    await expect.poll(() => html).toContain(`["ended",${0xe40c292c}]`)
    expect(received(html).keys()).toEqual(['a'])
    expect(html).not.toContain('stuck')
    body.destroy()
  })

  test('a visitor who leaves aborts the render', async () => {
    const { body, onError } = await start(['k'])
    body.destroy()
    await expect.poll(() => onError).toHaveBeenCalledOnce()
  })

  test('what QueryHydration carries is not sent again', async () => {
    const source = createQuery()
    source.hydrate('k', 'once')
    const query = createQuery()
    const element = (
      <QueryProvider query={query}>
        <QueryHydration state={dehydrate(source)}>
          <Value name="k" />
        </QueryHydration>
      </QueryProvider>
    )
    expect(await text(await render(element, dehydrateStream(query)))).toBe('<p>once</p>')
  })

  test('concurrent requests see only their own data', async () => {
    const visits = await Promise.all(Array.from({ length: 20 }, () => start(['/me', '/inbox'])))
    for (const call of [1, 0]) {
      visits.forEach(({ calls }, index) => calls[call].resolve(`visitor-${index}.`))
      await flush()
    }
    await Promise.all(visits.map(({ ended }) => ended))
    visits.forEach(({ response }, index) => {
      expect(response.html.match(/visitor-\d+\./g)).toEqual(Array(4).fill(`visitor-${index}.`))
    })
  })
})

describe('pipe', () => {
  async function start(names) {
    const { fetcher, calls } = manualFetcher()
    const query = createQuery({ fetcher })
    const { pipe } = dehydrateStream(query)
    const shell = deferred()
    const onError = vi.fn()
    const render = renderToPipeableStream(page(query, names), {
      onShellReady: shell.resolve,
      onError,
    })
    await shell.promise
    return { calls, onError, render, pipeTo: (destination) => pipe(render, destination) }
  }

  test('waits for a full destination to drain', async () => {
    const { calls, pipeTo } = await start(['a', 'b', 'c'])
    const written = []
    let release
    const slow = new Writable({
      highWaterMark: 1,
      write(chunk, _, next) {
        written.push(chunk)
        release = next
      },
    })
    pipeTo(slow)
    const big = 'x'.repeat(100_000)
    for (const call of calls) call.resolve(big)
    for (let turn = 0; turn < 5; turn++) await flush()
    // The three values, which go as one script, and at most one of their boundaries.
    expect(slow.writableLength).toBeLessThan(4.1 * big.length)
    expect(slow.writableEnded).toBe(false)
    while (slow.writableLength > 0) {
      release()
      await flush()
    }
    expect(slow.writableEnded).toBe(true)
    expect(Buffer.concat(written).toString().split(big)).toHaveLength(7)
  })

  test('flushes compression middleware', async () => {
    const { pipeTo } = await start(['k'])
    const destination = pipeTo(Object.assign(new PassThrough(), { flush: vi.fn() }))
    expect(destination.flush).toHaveBeenCalled()
  })

  test('ends the response when the render is aborted', async () => {
    const { calls, render, pipeTo } = await start(['done', 'stuck'])
    const html = text(pipeTo(new PassThrough()))
    calls[0].resolve(1)
    await flush()
    await flush()
    render.abort()
    expect(received(await html).keys()).toEqual(['done'])
  })

  test('aborts the render if the visitor left before the shell was ready', async () => {
    const { onError, pipeTo } = await start(['k'])
    const gone = new PassThrough().destroy()
    await flush()
    pipeTo(gone)
    await expect.poll(() => onError).toHaveBeenCalledOnce()
  })

  test('passes a fatal error on', async () => {
    const error = new Error('fatal')
    const render = { pipe: (destination) => destination.destroy(error) }
    const body = dehydrateStream(createQuery()).pipe(render, new PassThrough())
    await expect(text(body)).rejects.toBe(error)
  })
})

describe('transform', () => {
  test('reads only as much as is asked of it, and passes a cancel back', async () => {
    const pull = vi.fn((controller) => controller.enqueue(Buffer.from('<p></p>')))
    const cancel = vi.fn()
    const html = new ReadableStream({ pull, cancel }, { highWaterMark: 0 })
    const reader = dehydrateStream(createQuery()).transform(html).getReader()
    await reader.read()
    await flush()
    expect(pull).toHaveBeenCalledOnce()
    await reader.cancel('left')
    expect(cancel).toHaveBeenCalledWith('left')
  })

  test('passes an error on', async () => {
    const error = new Error('fatal')
    const html = new ReadableStream({ pull: (controller) => controller.error(error) })
    await expect(text(dehydrateStream(createQuery()).transform(html))).rejects.toBe(error)
  })
})
