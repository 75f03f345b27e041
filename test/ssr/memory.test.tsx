import { createHook } from 'node:async_hooks'
import { text } from 'node:stream/consumers'
import { createQuery } from 'cellquery'
import { QueryHydration, QueryProvider, useQuery, useQueryStatus } from 'cellquery/react'
import { dehydrate, dehydrateStream } from 'cellquery/ssr'
import { Suspense } from 'react'
import { expect, onTestFinished, test } from 'vitest'
import { collectGarbage } from '../support/async.ts'
import { isLong } from '../support/long.ts'
import { renderers } from './support.tsx'

function Profile() {
  const { data } = useQuery('/me', { refetchInterval: 1000 })
  return <p title={String(useQueryStatus('/me').isExpired)}>{data.name}</p>
}

async function respond(render, index) {
  const layout = createQuery()
  layout.hydrate('/layout', index)
  const query = createQuery({ fetcher: async () => ({ name: `visitor ${index}` }) })
  const element = (
    <QueryProvider query={query}>
      <QueryHydration state={dehydrate(layout)}>
        <main>
          <Suspense>
            <Profile />
          </Suspense>
        </main>
      </QueryHydration>
    </QueryProvider>
  )
  const html = await text(await render(element, dehydrateStream(query)))
  if (!html.includes(`"visitor ${index}"`)) throw new Error(`No data in ${html}`)
}

async function heapAfter(count) {
  const both = Object.values(renderers)
  for (let done = 0; done < count; done += 50) {
    await Promise.all(Array.from({ length: 50 }, (_, i) => respond(both[i % 2], done + i)))
  }
  await collectGarbage()
  return process.memoryUsage().heapUsed
}

test.runIf(isLong)('10,000 renders keep the heap flat', async () => {
  const warm = await heapAfter(1000)
  const growth = (await heapAfter(10_000)) - warm
  // Compiled code and hash tables take about 2.5 MB, once. Kept instances would take far more.
  expect(growth).toBeLessThan(5_000_000)
})

test.each(Object.entries(renderers))(
  '%s leaves no timer, channel or listener',
  async (_, render) => {
    const opened = []
    const hook = createHook({
      init(_id, type) {
        const ours = /[/\\](lib|dist[/\\]esm)[/\\](core|signals|react|ssr)[/\\]/.test(
          new Error().stack,
        )
        if (ours && /Timeout|MESSAGEPORT/.test(type)) opened.push(type)
      },
    })
    const listeners = []
    globalThis.addEventListener = (name) => listeners.push(name)
    onTestFinished(() => {
      hook.disable()
      delete globalThis.addEventListener
    })
    hook.enable()
    await respond(render, 0)
    expect([...opened, ...listeners]).toEqual([])

    // The hook does see our timers: a watched expiry sets one.
    const query = createQuery()
    query.hydrate('k', 1, { expiration: () => 1000 })
    query.cell('k').isExpired.subscribe(() => {})()
    expect(opened).toEqual(['Timeout'])
  },
)
