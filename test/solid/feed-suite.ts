// Shared with the Svelte tests.
import { expect, test, vi } from 'vitest'
import { deferred, flush } from '../support/async.ts'
import { setUp } from './harness.ts'

const answers = {
  'todos?page=1': { items: [{ id: 1, title: 'one' }], next: 'todos?page=2' },
  'todos?page=2': { items: [{ id: 2, title: 'two' }], next: null },
  'todos?done': { items: [{ id: 3, title: 'three' }], next: null },
  'todos/1': { id: 1, title: 'one' },
}

/** Tests pages and collections through a fixture's `mountFeed`. */
export function testFeed({ createQuery, mountFeed }) {
  async function open() {
    const { query, mount } = setUp({ createQuery, mount: mountFeed })
    const fetcher = vi.fn((key) => answers[key])
    query.configure({ fetcher })
    const app = mount()
    expect(await app.text()).toBe('one|one')
    return { query, fetcher, app }
  }

  test('pages load, follow the first key and end with the component', async () => {
    const { query, fetcher, app } = await open()
    await app.loadMore()
    expect(await app.text()).toBe('one,two|one')
    app.setKey('todos?done')
    expect(await app.text()).toBe('three|one')
    app.unmount()
    await flush()
    await query.invalidate()
    expect(fetcher).toHaveBeenCalledTimes(4)
  })

  test('an optimistic edit of a record shows in the list and the details, and rolls back', async () => {
    const { fetcher, app } = await open()
    const saving = deferred()
    const update = app.todos.update(1, saving.promise, { optimistic: { title: 'guess' } })
    expect(await app.text()).toBe('guess|guess')
    saving.reject(new Error('no'))
    await expect(update).rejects.toThrow('no')
    expect(await app.text()).toBe('one|one')
    expect(fetcher).toHaveBeenCalledTimes(2)
  })
}
