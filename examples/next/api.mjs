// The app's back end: a count of likes for each path, and a serial number on each answer.
import { createServer } from 'node:http'
import { fileURLToPath } from 'node:url'

/** `onRequest` may hold an answer back by returning a promise, or fail it by throwing. */
export function createApi(onRequest) {
  const likes = new Map()
  let serial = 0
  return createServer(async (request, response) => {
    const { url, method, headers } = request
    if (method === 'POST') likes.set(url, (likes.get(url) ?? 0) + 1)
    const name = /(?:^|; )user=(\w+)/.exec(headers.cookie ?? '')?.[1] ?? 'guest'
    const answer = { name, likes: likes.get(url) ?? 0, serial: ++serial }
    try {
      await onRequest(request)
      response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(answer))
    } catch (error) {
      response.writeHead(500).end(error.message)
    }
  })
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  createApi(({ method, url }) => {
    console.log(method, url)
    return new Promise((resolve) => setTimeout(resolve, 500))
  }).listen(4000, '127.0.0.1')
}
