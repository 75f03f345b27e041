import { once } from 'node:events'
import { createServer } from 'node:http'
import { createRequire } from 'node:module'

/** Loads a module in the way that the command line names: "import" or "require". */
export const load =
  process.argv[2] === 'require' ? createRequire(import.meta.url) : (id) => import(id)

/** Runs `use` with the origin of a server that answers each path with `{ path }`. */
export async function withServer(use) {
  const server = createServer(({ url }, response) => {
    response.setHeader('content-type', 'application/json')
    response.end(JSON.stringify({ path: url }))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  try {
    await use(`http://127.0.0.1:${server.address().port}`)
  } finally {
    server.closeAllConnections()
    server.close()
  }
  // This timer fires only if something else is keeping the process alive.
  setTimeout(() => {
    throw new Error(`Still running: ${process.getActiveResourcesInfo().join(', ')}`)
  }, 10_000).unref()
}
