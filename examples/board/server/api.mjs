import { text } from 'node:stream/consumers'
import { setTimeout as pause } from 'node:timers/promises'
import { sampleData } from './data.mjs'

const STATUSES = ['open', 'doing', 'done']
const PAGE_SIZE = 5

function refuse(status, detail) {
  throw Object.assign(new Error(detail), { status })
}

async function bodyOf(request) {
  // Another site's page cannot send this type without asking first.
  if (request.headers['content-type'] !== 'application/json') refuse(415, 'Send application/json.')
  try {
    return Object(JSON.parse(await text(request)))
  } catch {
    return refuse(400, 'The body is not JSON.')
  }
}

function send(stream, changedIssues) {
  stream.write(`data: ${JSON.stringify(changedIssues)}\n\n`)
}

/** Makes the request handler of the JSON API, with data of its own. */
export function createApi() {
  const { issues, archive } = sampleData()
  const controls = { latency: 400, failing: false, refusing: false }
  const streams = new Set()
  /** The answer to each write, by its Idempotency-Key. A real server stores it with the change. */
  const answers = new Map()
  let outsideEdits = 0

  function announce(issue) {
    for (const stream of streams) send(stream, [issue])
    return issue
  }

  /** Routes that the latency and failure controls leave alone. */
  const controlRoutes = {
    'GET /api/controls': () => controls,
    'PATCH /api/controls': ({ body }) => {
      const { latency, failing, refusing } = { ...controls, ...body }
      if (typeof latency !== 'number' || latency < 0 || latency > 10_000) {
        refuse(400, 'latency must be from 0 to 10000.')
      }
      return Object.assign(controls, {
        latency,
        failing: failing === true,
        refusing: refusing === true,
      })
    },
    'POST /api/outside-edit': () => {
      const issue = issues[outsideEdits++ % issues.length]
      issue.status = STATUSES[(STATUSES.indexOf(issue.status) + 1) % STATUSES.length]
      return announce(issue)
    },
  }

  const routes = {
    'GET /api/issues': () => issues,
    'POST /api/issues': ({ body: { id, title } }) => {
      if (typeof title !== 'string' || !title.trim()) refuse(400, 'An issue needs a title.')
      if (typeof id !== 'string' || !/^[\w-]+$/.test(id)) refuse(400, 'An issue needs an id.')
      if (issues.some((other) => other.id === id)) refuse(409, 'That issue exists already.')
      const number = issues.at(-1).number + 1
      issues.push({ id, number, title: title.trim(), label: 'feature', status: 'open' })
      return announce(issues.at(-1))
    },
    'PATCH /api/issues/:id': ({ id, body: { status } }) => {
      const issue =
        issues.find((other) => other.id === id) ?? refuse(404, 'There is no such issue.')
      if (!STATUSES.includes(status)) refuse(400, `status must be one of ${STATUSES.join(', ')}.`)
      return announce(Object.assign(issue, { status }))
    },
    'GET /api/archive': ({ params }) => {
      const words = (params.get('q') ?? '').trim().toLowerCase()
      const page = Number(params.get('page') ?? 1)
      if (!Number.isInteger(page) || page < 1) refuse(400, 'page must be 1 or more.')
      const found = archive.filter(({ title }) => title.toLowerCase().includes(words))
      const data = found.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)
      return { data, total: found.length, page, limit: PAGE_SIZE }
    },
  }

  async function answer(request, url) {
    const [, , collection, id] = url.pathname.split('/')
    const name = `${request.method} /api/${collection}${id ? '/:id' : ''}`
    const route = controlRoutes[name] ?? routes[name] ?? refuse(404, `No route for ${name}.`)
    const body = request.method === 'GET' ? undefined : await bodyOf(request)
    if (name in routes) {
      const { latency, failing, refusing } = controls
      await pause(latency)
      if (failing) refuse(503, 'The server is set to fail.')
      if (refusing && body) refuse(403, 'The server is set to refuse writes.')
    }
    return JSON.stringify(route({ body, params: url.searchParams, id }))
  }

  /** Applies a write once, however often it is sent. One that failed may be tried again. */
  function answerOnce(request, url) {
    const key = request.headers['idempotency-key']
    if (!key) return answer(request, url)
    if (!answers.has(key)) {
      // The promise is kept, so a repeat that comes while the first is under way waits for it.
      answers.set(key, answer(request, url))
      answers.get(key).catch(() => answers.delete(key))
    }
    return answers.get(key)
  }

  return async function handle(request, response, url) {
    if (url.pathname === '/api/events') {
      response.writeHead(200, { 'content-type': 'text/event-stream' })
      // Starting with every issue covers whatever changed while the page was not connected.
      send(response, issues)
      streams.add(response)
      response.on('close', () => streams.delete(response))
      return
    }
    try {
      const json = await answerOnce(request, url)
      response.writeHead(200, { 'content-type': 'application/json' }).end(json)
    } catch ({ status = 500, message }) {
      response.writeHead(status, { 'content-type': 'application/problem+json' })
      response.end(JSON.stringify({ status, detail: message }))
    }
  }
}
