// One process of an app. The check writes the manual's recipe to shared-cache.js.
import { createServer } from 'node:http'
import { dehydrate, serialize } from 'cellquery/ssr'
import { invalidatePublic, queryFor, redis } from './shared-cache.js'

let visits = 0

async function respond(request) {
  const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1')
  const key = searchParams.get('key')
  if (pathname === '/status') return JSON.stringify({ redis: redis.status, visits })
  if (pathname === '/invalidate') return invalidatePublic(key).then(() => '')

  visits++
  const query = queryFor(request.headers.cookie)
  await query.query(key)
  return serialize(dehydrate(query))
}

createServer((request, response) => {
  respond(request).then(
    (body) => response.end(body),
    (error) => response.writeHead(error.status ?? 500).end(error.name),
  )
}).listen(process.env.PORT, '127.0.0.1')
