// Shared with the Svelte tests.
import { expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { setUp } from './harness.ts'

/**
 * Tests definitions through a fixture. `own` runs a function under an owner, `watch` runs one as
 * an effect, `get` reads a field, and `resourceOf` gives a mounted app's resource.
 */
export function testDefinitions(fixture, { own, watch, get, resourceOf }) {
  const { defineMutation, defineQuery, createActivity, createMutation, createPendingMutations } =
    fixture

  /** Records the last result of `read` that an effect has seen. */
  function rendered(read) {
    let last
    watch(() => (last = read()))
    return () => flush().then(() => last)
  }

  test('a defined key that is made anew is not fetched again', async () => {
    const fetcher = vi.fn(async (id) => `issue ${id}`)
    const issue = defineQuery('issue', { fetcher, fresh: true })
    const app = setUp(fixture).mount({ key: issue(7) })
    expect(await app.text()).toBe('issue 7')
    app.setKey(issue(7))
    expect([await app.text(), fetcher.mock.calls.length]).toEqual(['issue 7', 1])
    app.setKey(issue(8))
    expect(await app.text()).toBe('issue 8')
  })

  test("a call's option beats the definition's, which beats the provider's", async () => {
    const { mount } = setUp(fixture)
    const fetcher = () => deferred().promise
    const [plain, full] = [{}, { placeholder: 'defined' }].map((more) =>
      defineQuery('a', { fetcher, ...more }),
    )
    const defaults = { placeholder: 'provided' }
    const apps = [
      mount({ defaults, key: full(), options: { placeholder: 'called' } }),
      mount({ defaults, key: full() }),
      mount({ defaults, key: plain() }),
    ]
    expect(await Promise.all(apps.map((app) => app.text()))).toEqual([
      'called',
      'defined',
      'provided',
    ])
  })

  test('a placeholder stays through retries and a failure, and is never cached', async () => {
    const { query, mount, calls } = setUp(fixture)
    const app = mount({ options: { placeholder: () => 'soon', retry: 1, retryDelay: 10 } })
    const resource = resourceOf(app)
    const state = rendered(() =>
      ['isPlaceholder', 'failureCount', 'error'].map((name) => get(resource, name)),
    )
    calls[0].reject('down')
    expect([await app.text(), await state()]).toEqual(['soon', [true, 1, undefined]])
    await vi.advanceTimersByTimeAsync(10)
    calls[1].reject('down')
    expect([await app.text(), await state(), query.peek('a')]).toEqual([
      'soon',
      [true, 0, 'down'],
      undefined,
    ])
    void resource.refetch()
    calls[2].resolve('A')
    expect([await app.text(), await state(), app.fallbacks]).toEqual([
      'A',
      [false, 0, undefined],
      0,
    ])
  })

  test('a mutation shows its guess, its progress and its outcome', async () => {
    const { query, mount } = setUp(fixture)
    query.hydrate('a', 'old', { expiration: () => Infinity })
    const answers = { first: deferred(), second: deferred() }
    const rename = defineMutation('rename', {
      send: (name) => answers[name].promise,
      optimistic: (edit, name) => edit('a', () => name),
    })
    const app = mount()
    const mutation = own(() => createMutation(rename, { query }))
    const pending = own(() => createPendingMutations(rename, { query }))
    const activity = own(() => createActivity(undefined, { query }))
    const state = rendered(() => [
      ...['variables', 'isMutating', 'data', 'error'].map((name) => get(mutation, name)),
      pending.current ?? pending(),
      get(activity, 'mutating'),
    ])

    void mutation.mutate('first')
    expect([await app.text(), await state()]).toEqual([
      'first',
      ['first', true, undefined, undefined, ['first'], 1],
    ])
    answers.first.reject('no')
    expect([await app.text(), await state()]).toEqual([
      'old',
      ['first', false, undefined, 'no', [], 0],
    ])
    answers.second.resolve('saved')
    expect(await mutation.mutate('second')).toBe('saved')
    expect([await app.text(), await state()]).toEqual([
      'second',
      ['second', false, 'saved', undefined, [], 0],
    ])
    mutation.reset()
    expect(await state()).toEqual([undefined, false, undefined, undefined, [], 0])
  })

  test('activity counts a request that a render starts', async () => {
    const { query, mount, calls } = setUp(fixture)
    const [all, others] = own(() =>
      [undefined, 'other'].map((keys) => createActivity(keys, { query })),
    )
    const counts = rendered(() => [get(all, 'fetching'), get(others, 'fetching')])
    const app = mount({ key: null })
    app.setKey('a')
    expect([await app.text(), await counts()]).toEqual(['loading', [1, 0]])
    calls[0].resolve('A')
    expect(await counts()).toEqual([0, 0])
  })

  test('a mutation needs a definition and an instance', () => {
    const { query } = setUp(fixture)
    own(() => expect(() => createMutation(() => {}, { query })).toThrow(/defineMutation/))
    expect(() => createMutation(defineMutation('m', { send() {} }))).toThrow(/no query instance/)
  })
}
