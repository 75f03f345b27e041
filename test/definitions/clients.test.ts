// Runs the recipes of docs/clients.md, as they are written there, against real servers.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { json } from 'node:stream/consumers'
import { initTRPC, TRPCError } from '@trpc/server'
import { createHTTPHandler } from '@trpc/server/adapters/standalone'
import { createQuery } from 'cellquery'
import { buildSchema, graphql } from 'graphql'
import { expect, onTestFinished, test, vi } from 'vitest'
import { serve } from '../support/server.ts'

const find = (id) => (id === 7 ? { id, title: 'Seven' } : undefined)

function rest(request, response) {
  const found = find(Number(request.url.split('/').at(-1)))
  response.writeHead(found ? 200 : 404, { 'content-type': 'application/json' })
  response.end(JSON.stringify(found ?? { message: 'No such issue' }))
}

function refuse(error) {
  throw error
}

const t = initTRPC.create()
const issue = t.procedure
  .input(Number)
  .query(
    ({ input }) =>
      find(input) ?? refuse(new TRPCError({ code: 'NOT_FOUND', message: 'No such issue' })),
  )
const trpc = createHTTPHandler({ router: t.router({ issue }) })

const schema = buildSchema(
  'type Issue { id: Int!, title: String! } type Query { issue(id: Int!): Issue }',
)
async function graph(request, response) {
  const { query: source, variables: variableValues } = await json(request)
  const rootValue = { issue: ({ id }) => find(id) ?? refuse(new Error('No such issue')) }
  response.end(JSON.stringify(await graphql({ schema, source, variableValues, rootValue })))
}

async function recipe(heading, baseUrl) {
  const page = readFileSync('docs/clients.md', 'utf8')
  const [, code] = page.slice(page.indexOf(`## ${heading}`)).match(/```ts\n(.*?)```/s)
  mkdirSync('.cache', { recursive: true })
  const folder = resolve(mkdtempSync('.cache/recipe-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  writeFileSync(`${folder}/recipe.ts`, `const baseUrl = '${baseUrl}'\n${code}`)
  return import(`${folder}/recipe.ts`)
}

const notFound = { status: 404, body: { message: 'No such issue' } }

test.each([
  ['openapi-fetch', rest, notFound, 1],
  ['tRPC', trpc, { message: 'No such issue' }, 1],
  ['GraphQL', graph, { message: 'No such issue' }, 3],
  ['Plain JSON', rest, notFound, 1],
])('%s caches an answer and throws a failure', async (heading, respond, failure, attempts) => {
  const handler = vi.fn(respond)
  const { issue: defined } = await recipe(heading, await serve(handler))
  const query = createQuery({ retry: 2, retryDelay: 0, expiration: () => Infinity })
  for (const _ of [1, 2]) expect(await query.query(defined(7))).toEqual(find(7))
  await expect(query.query(defined(8))).rejects.toMatchObject(failure)
  expect([handler.mock.calls.length, query.keys()]).toEqual([1 + attempts, [defined(7).key]])
})
