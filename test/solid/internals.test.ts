// What lib/solid/internals.ts assumes of Solid, and what comes of it, on both of Solid's builds.
import { readFile } from 'node:fs/promises'
import { describe, expect, onTestFinished, test } from 'vitest'
import { solidPlugin } from '../../scripts/compilers.mjs'
import { deferred, flush } from '../support/async.ts'
import { load, loadInDom, setUp } from './harness.ts'

const file = `${import.meta.dirname}/fixtures/memos.jsx`
const builds = {
  development: await loadInDom(file, solidPlugin()),
  production: await load(file, solidPlugin(), { conditions: [] }),
}

const forever = { expiration: () => Infinity }

/** Early versions of Solid 1.9 would keep a transition pending for a row that is gone. */
function untilTestEnds() {
  const { promise, resolve } = deferred()
  onTestFinished(() => (resolve(), flush()))
  return promise
}

function withList(fixture) {
  const context = setUp(fixture)
  const { query } = context
  query.hydrate('list', ['x'], forever)
  const own = (setup) => fixture.solid.createRoot((dispose) => (onTestFinished(dispose), setup()))
  const [list] = own(() => fixture.createQueryResource(() => 'list', { query }))
  return { ...context, own, list, add: () => query.mutate('list', ['x', 'y']) }
}

describe.each(Object.entries(builds))('the %s build', (name, fixture) => {
  const { solid, readers, loaders } = fixture
  const { batch, createComputed, createEffect, createMemo, createRenderEffect } = solid
  const { createRoot, createSignal, getListener, startTransition } = solid

  /** A page whose new row stays loading, so that it shows a fallback if a write is hurried. */
  function withSlowRow() {
    const context = withList(fixture)
    const app = context.mount({ row: () => loaders.createResource(untilTestEnds()) })
    return { ...context, app }
  }

  test('is the one that was asked for', () => {
    expect(!!solid.DEV).toBe(name === 'development')
  })

  test("a read puts a signal last in the reader's `sources`, and the reader in its `observers`", () => {
    const [[first], [second]] = [createSignal(1), createSignal(2)]
    const reader = withList(fixture).own(() =>
      createMemo(() => (first(), second(), getListener())),
    )()
    expect(reader.sources.at(-1).value).toBe(2)
    expect(reader.sources.at(-1).observers).toEqual([reader])
  })

  test('`pure`, `user` and `observers` tell the kinds of computation apart', () => {
    const nodes = []
    withList(fixture).own(() => {
      for (const create of [createMemo, createComputed, createRenderEffect, createEffect]) {
        create(() => void nodes.push(getListener()))
      }
    })
    expect(nodes.map((node) => [node.pure, !!node.user, 'observers' in node])).toEqual([
      [true, false, true],
      [true, false, false],
      [false, false, false],
      [false, true, false],
    ])
  })

  test.each([
    ['outside any computation', (read) => read()],
    ['in a batch', batch],
    ['in a new root', createRoot],
  ])('a read of a memo %s is heard in time', (_, run) => {
    const { own, list, add } = withList(fixture)
    const copy = own(() => createMemo(list))
    const count = own(() => createMemo(() => copy().length))
    expect(run(() => (void add(), count()))).toBe(2)
  })

  test("so is a read in a transition that starts ahead of the write's", async () => {
    const { own, list, add, mount } = withList(fixture)
    mount()
    const count = own(() => createMemo(() => list().length))
    let seen
    const done = startTransition(() => (seen = count()))
    void add()
    await done
    expect(seen).toBe(2)
  })

  test('disposing of a memo is not a read', async () => {
    const { list, add, app } = withSlowRow()
    const dispose = createRoot((end) => (createMemo(list), end))
    void add()
    dispose()
    expect([await app.text(), app.fallbacks]).toEqual(['X[x]', 0])
  })

  test('running an effect that a memo owns is not a read', async () => {
    const { add, mount } = withList(fixture)
    const row = () => loaders.createResource(untilTestEnds())
    const app = mount({ reader: readers["<Show>'s accessor"], row })
    void add()
    app.setDraft('typed')
    expect([await app.text(), app.fallbacks]).toEqual(['X[x]typed', 0])
  })

  test.each([
    ['the transition', flush],
    ['a read', (memo) => memo()],
  ])('a memo has plain fields again after %s', async (_, finish) => {
    const { own, list, add } = withList(fixture)
    let node
    const memo = own(() => createMemo(() => ((node = getListener()), list())))
    const hasAccessors = () =>
      Object.values(Object.getOwnPropertyDescriptors(node)).some((field) => !field.writable)
    void add()
    expect(hasAccessors()).toBe(true)
    await finish(memo)
    expect([hasAccessors(), memo()]).toEqual([false, ['x', 'y']])
  })

  test('a memo whose fields cannot be replaced only lags', async () => {
    const { own, list, add } = withList(fixture)
    const lock = () => Object.defineProperty(getListener(), 'state', { configurable: false })
    const count = own(() => createMemo(() => (lock(), list().length)))
    void add()
    expect(count()).toBe(1)
    await flush()
    expect(count()).toBe(2)
  })

  describe.each(Object.entries(readers))('through %s', (_, reader) => {
    test('state that is set right after a write finds the data', async () => {
      const { add, mount } = withList(fixture)
      const app = mount({ reader })
      void add()
      app.select(1)
      expect(await app.text()).toBe('Y[x][y]')
    })

    test.each([
      ['write', (app) => app.mutate(['x', 'y'])],
      ['async write', (app) => app.mutate(Promise.resolve(['x', 'y']))],
      ['write to the instance', (_app, query) => query.mutate('list', ['x', 'y'])],
      ['refetch', (app) => app.refetch()],
      ['invalidation', (_app, query) => query.invalidate('list')],
    ])('so does state that is set after an awaited %s', async (_name, act) => {
      const { query, calls, mount } = withList(fixture)
      const app = mount({ reader })
      const done = act(app, query)
      calls[0]?.resolve(['x', 'y'])
      await done
      app.select(1)
      expect(await app.text()).toBe('Y[x][y]')
    })

    test.each(Object.entries(loaders))(
      'the old page stays while %s loads',
      async (_name, loader) => {
        const { query, add, mount } = withList(fixture)
        const loaded = deferred()
        const app = mount({ reader, row: () => loader(loaded.promise, query) })
        await add()
        void startTransition(() => app.select(1))
        expect(await app.text()).toBe('X[x]')
        loaded.resolve('!')
        expect([await app.text(), app.fallbacks]).toEqual(['Y[x][y!]', 0])
      },
    )

    test('a read that is forced before the transition gives up the old page', async () => {
      const { add, mount } = withList(fixture)
      const loaded = deferred()
      const app = mount({ reader, row: () => loaders.createResource(loaded.promise) })
      void add()
      app.select(1)
      expect(await app.text()).toBe('loading')
      loaded.resolve('!')
      expect(await app.text()).toBe('Y[x][y!]')
    })
  })
})

test.each(['sources', 'observers', 'pure'])(
  'without `%s` in Solid, memos only lag',
  async (name) => {
    const rename = {
      name: 'rename',
      setup(build) {
        build.onLoad({ filter: /solid-js[\\/]dist[\\/]/ }, async ({ path }) => ({
          contents: (await readFile(path, 'utf8')).replaceAll(
            new RegExp(`\\b${name}\\b`, 'g'),
            'renamed',
          ),
        }))
      },
    }
    const fixture = await load(file, undefined, {
      plugins: [solidPlugin(), rename],
      conditions: [],
    })
    const { own, list, add, mount } = withList(fixture)
    const app = mount()
    const count = own(() => fixture.solid.createMemo(() => list().length))
    void add()
    expect(count()).toBe(1)
    expect([await app.text(), count()]).toEqual(['X[x][y]', 2])
  },
)
