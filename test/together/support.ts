import { createQuery } from 'cellquery'
import { persist } from 'cellquery/persist'
import { onTestFinished } from 'vitest'
import { valuesOn, webStorage } from '../persist/support.ts'
import { flush } from '../support/async.ts'

/** A `fetch` whose requests are answered by hand, through `requests`. */
export function manualFetch() {
  const requests = []
  const fetch = (url, { headers, signal }) =>
    new Promise((resolve) => {
      const respond = async (body, init) => {
        resolve(new Response(body, init))
        await settle()
      }
      requests.push({
        url,
        headers,
        signal,
        json: (value, extra = {}, status = 200) =>
          respond(JSON.stringify(value), {
            status,
            headers: { 'content-type': 'application/json', ...extra },
          }),
        /** Opens an event stream, and returns a function that sends an event. */
        async events(extra = {}) {
          let stream
          await respond(new ReadableStream({ start: (controller) => void (stream = controller) }), {
            headers: { 'content-type': 'text/event-stream', ...extra },
          })
          return (value) => {
            stream.enqueue(Buffer.from(`data: ${JSON.stringify(value)}\n\n`))
            return settle()
          }
        },
      })
    })
  return { fetch, requests, last: (url) => requests.findLast((request) => request.url === url) }
}

/** Lets bodies be read, and messages on real channels arrive. */
export async function settle() {
  for (let turn = 0; turn < 8; turn++) await flush()
}

/** A browser profile: its tabs share a storage, and a channel whose messages wait for `deliver`. */
export function profile() {
  const disk = new Map()
  const channels = []
  const queue = []
  const persistences = []
  return {
    disk,
    open(configuration?, storage = webStorage(disk)) {
      const broadcast = Object.assign(new EventTarget(), {
        postMessage(data) {
          for (const to of channels) if (to !== broadcast) queue.push([to, structuredClone(data)])
        },
      })
      channels.push(broadcast)
      const query = createQuery({ broadcast, ...configuration })
      query.subscribeBroadcast()
      const persistence = persist(query, { storage })
      persistences.push(persistence)
      onTestFinished(() => (query.abort(), persistence.stop()))
      return query
    },
    deliver() {
      for (const [to, data] of queue.splice(0)) {
        to.dispatchEvent(new MessageEvent('message', { data }))
      }
      return settle()
    },
    /** What a new tab would restore, once the open ones have written their changes. */
    async stored() {
      await Promise.all(persistences.map((persistence) => persistence.flush()))
      return valuesOn(disk)
    },
  }
}
