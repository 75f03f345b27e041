import { expect, onTestFinished } from 'vitest'
import { serve } from '../support/server.ts'

export const JSON_TYPE = { 'content-type': 'application/json' }

/** A server that answers with what `reply` returns, `[status, headers, body]`, and logs requests. */
export async function api(reply) {
  const requests = []
  const origin = await serve((request, response) => {
    requests.push(request)
    const [status, headers, body] = reply(request, response) ?? []
    if (status) response.writeHead(status, headers).end(body)
  })
  return { origin, requests }
}

/** A server of event streams, whose responses stay open in `streams`. */
export async function eventServer() {
  const streams = []
  const server = await api((_, response) => {
    response.writeHead(200, { 'content-type': 'Text/Event-Stream; charset=utf-8' }).flushHeaders()
    streams.push(response)
  })
  return { ...server, streams }
}

/** Watches a signal until the test ends, or the result is called. */
export function watch(signal) {
  const stop = signal.subscribe(() => {})
  onTestFinished(stop)
  return stop
}

/** Web Locks for one process: exclusive locks, with `signal` and `steal`. */
export function createLocks() {
  const queues = new Map()
  function grant(queue) {
    const [first] = queue
    if (!first || first.granted) return
    first.granted = true
    Promise.resolve()
      .then(first.callback)
      .then(first.resolve, first.reject)
      .then(() => drop(queue, first))
  }
  function drop(queue, ticket) {
    if (queue.includes(ticket)) queue.splice(queue.indexOf(ticket), 1)
    grant(queue)
  }
  return {
    held: () => [...queues].filter(([, queue]) => queue.length > 0).map(([name]) => name),
    request: (name, { signal, steal }, callback) =>
      new Promise((resolve, reject) => {
        const queue = queues.get(name) ?? []
        queues.set(name, queue)
        const ticket = { callback, resolve, reject, granted: false }
        if (steal) queue.splice(0, 1, ticket)[0]?.reject(new DOMException('Stolen', 'AbortError'))
        else queue.push(ticket)
        signal?.addEventListener('abort', () => {
          if (ticket.granted) return
          reject(signal.reason)
          drop(queue, ticket)
        })
        grant(queue)
      }),
  }
}

/** `expect.poll`, with the patience that a busy machine needs. */
export function eventually(read) {
  return expect.poll(read, { timeout: 30_000, interval: 10 })
}
