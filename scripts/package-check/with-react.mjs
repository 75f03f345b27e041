import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import { load, withServer } from './setup.mjs'

for (const format of ['esm', 'cjs']) {
  const source = readFileSync(`node_modules/cellquery/dist/${format}/react/index.js`, 'utf8')
  assert.match(source, /^("use strict";\n)?"use client";/)
}

const { createElement } = await load('react')
const { prerenderToNodeStream } = await load('react-dom/static')
const { QueryProvider, useQuery, useQuerySelector } = await load('cellquery/react')

await withServer(async (origin) => {
  const Paths = () =>
    useQuery(`${origin}/react`).data.path + useQuerySelector(`${origin}/part`, ({ path }) => path)
  const app = createElement(QueryProvider, null, createElement('p', null, createElement(Paths)))
  const { prelude } = await prerenderToNodeStream(app)
  assert.match(await text(prelude), /^<p>\/react\/part(<!-- -->)?<\/p>$/)
})
