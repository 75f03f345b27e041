// @vitest-environment happy-dom
import { createQuery } from 'cellquery'
import { QueryProvider, useQueryInstance } from 'cellquery/react'
import { Suspense } from 'react'
import { flushSync } from 'react-dom'
import { createRoot } from 'react-dom/client'
import { describe, expect, test } from 'vitest'
import { collectGarbage, flush } from '../support/async.ts'
import { isLong } from '../support/long.ts'
import { Data, State, useRenderSpy } from './support/components.tsx'
import { driveWith, forever, setup, step } from './support/harness.tsx'

function Instance({ onRender }) {
  useRenderSpy(onRender, useQueryInstance())
  return null
}

async function heapUsed() {
  // React's development build leaves its profiling entries here.
  performance.clearMeasures()
  await collectGarbage()
  return process.memoryUsage().heapUsed
}

describe('memory', () => {
  driveWith('scheduler')

  test.runIf(isLong)('is flat over 10,000 mounts and unmounts', async () => {
    const query = createQuery({ maxEntries: 10 })
    const root = createRoot(document.createElement('div'))
    let mounts = 0
    async function cycle(count) {
      for (let index = 0; index < count; index++) {
        const id = `key${mounts}`
        query.hydrate([id, 'shared'], 'value', forever)
        const ui = (
          <>
            <Data query={query} id={id} onRender={() => mounts++} refetchInterval={60_000} />
            <State query={query} id="shared" />
          </>
        )
        flushSync(() => root.render(ui))
        flushSync(() => root.render(null))
        if (index % 100 === 0) await flush()
      }
    }
    await cycle(2000)
    const before = await heapUsed()
    await cycle(10_000)
    const grown = (await heapUsed()) - before
    expect(mounts).toBe(12_000)
    // Keeping one observer for each cycle would take over a thousand bytes.
    expect(grown / 10_000).toBeLessThan(100)
    root.unmount()
  })

  test("a provider's own instance is collected after it unmounts", async () => {
    let instance
    const root = createRoot(document.createElement('div'))
    await step(() =>
      root.render(
        <QueryProvider>
          <Instance onRender={(query) => (instance = new WeakRef(query.caches().items))} />
          <Suspense>
            <State fetcher={() => 'value'} refetchInterval={60_000} />
          </Suspense>
        </QueryProvider>,
      ),
    )
    await step(() => root.unmount())
    // React keeps the hooks of the component that it rendered last.
    await setup().render(<State />)
    await collectGarbage()
    expect(instance.deref()).toBeUndefined()
  })

  test('a key can be evicted once its reader has gone', async () => {
    const app = setup({ maxEntries: 1 })
    await app.render(<Data />)
    await app.answer(0, 'A')
    await app.shows('A')
    app.query.hydrate('b', 'B')
    expect(app.query.keys()).toContain('a')
    await app.render(null)
    app.query.hydrate('c', 'C')
    expect(app.query.keys()).toEqual(['c'])
  })
})
