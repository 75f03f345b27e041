// @vitest-environment happy-dom
import { defineMutation, defineQuery, HttpError } from 'cellquery'
import { createOutbox } from 'cellquery/offline'
import { createMutation } from 'cellquery/signals'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { webStorage } from '../persist/support.ts'
import { deferred } from '../support/async.ts'
import { mount, redraw, useFakeClock } from './support.ts'

useFakeClock()

const define = (name) => defineQuery(name, { fetcher: () => null })
const [issue, issues] = [define('issue'), define('issues')]

describe('keys', () => {
  async function withKeys() {
    const panel = mount()
    const keys = [
      issue(10),
      '/plain',
      issues({ q: 'a(b)' }),
      issue(9),
      'v1:unfinished(',
      define('a "b"(')(),
    ]
    panel.query.hydrate(keys, 1)
    await redraw()
    return { ...panel, keys: () => panel.cells('Keys').map(([, key]) => key) }
  }

  test('are grouped by definition, and shown everywhere without the version', async () => {
    const { cells, select, root } = await withKeys()
    expect(cells('Keys').map(([, key, , end]) => `${key}: ${end}`)).toEqual([
      '"a \\"b\\"(": 1 key',
      '"a \\"b\\"("(): just now',
      'issue: 2 keys',
      'issue(9): just now',
      'issue(10): just now',
      'issues: 1 key',
      'issues({q:"a(b)"}): just now',
      '/plain: just now',
      'v1:unfinished(: just now',
    ])
    select('issue(9)')
    expect(root.querySelector('.details h2').textContent).toBe('issue(9)')
    expect(root.textContent).not.toContain('v1:issue')
  })

  test('a group stays folded until a search or an event needs one of its keys', async () => {
    const { query, keys, select, search, root } = await withKeys()
    select('issue')
    query.hydrate(issue(11), 1)
    await redraw()
    expect(keys().slice(2, 4)).toEqual(['issue', 'issues'])
    root.querySelector('[aria-label="Events"] .row').click()
    expect(root.querySelector('.keys [aria-selected=true] .key').textContent).toBe('issue(11)')
    select('issue')
    search('(9')
    expect(keys()).toEqual(['issue', 'issue(9)'])
  })

  test('the search takes a whole key as it is logged, and does not match the version', async () => {
    const { keys, search } = await withKeys()
    search(issue(10).key)
    expect(keys()).toEqual(['issue', 'issue(10)'])
    search('v1')
    expect(keys()).toEqual(['v1:unfinished('])
  })

  test('the buttons act on a defined key, and not on a heading', async () => {
    const { query, select, button } = await withKeys()
    select('issue(9)')
    select('issues')
    button('Forget').click()
    expect(query.keys()).toHaveLength(6)
    select('issue(9)')
    button('Forget').click()
    expect([query.keys().length, query.peek(issue(9))]).toEqual([5, undefined])
  })
})

describe('writes', () => {
  function withWrites({ isQueued }) {
    const panel = mount()
    const sends = []
    const send = (args) => sends[sends.push({ args, ...deferred() }) - 1].promise
    const move = defineMutation('move', { send, retryDelay: () => 60_000 })
    const options = { storage: webStorage(), mutations: [move], owner: 'ann', onError() {} }
    const outbox = isQueued && createOutbox(panel.query, options)
    if (outbox) onTestFinished(outbox.stop)
    return {
      ...panel,
      sends,
      outbox,
      move: createMutation(panel.query, move).mutate,
      ping: createMutation(panel.query, defineMutation('ping', { send })).mutate,
      writes: () => panel.cells('Writes').map(([status, call]) => `${status} ${call}`),
      pick: (index) => panel.root.querySelectorAll('.writes .row')[index].click(),
      async refuse(status) {
        sends.at(-1).reject(new HttpError(new Response(null, { status }), null))
        await redraw()
        await redraw()
      },
    }
  }

  test('a call is listed while it is pending, though it edits no key', async () => {
    const { move, ping, writes, sends, pick, tree, button, root } = withWrites({ isQueued: false })
    move({ id: 7, to: 'done' })
    ping()
    await redraw()
    expect(writes()).toEqual(['pending move({ id: 7, to: "done" })', 'pending ping()'])
    pick(0)
    expect(tree()).toEqual(['args: { id: 7, to: "done" }', 'id: 7', 'to: "done"'])
    expect(button('Discard').getAttribute('aria-disabled')).toBe('true')
    sends[0].resolve()
    await redraw()
    expect([writes(), tree()]).toEqual([['pending ping()'], []])
    expect(root.textContent).toContain('This write has ended.')
  })

  test("the outbox's entries are listed once each, in their states", async () => {
    const { move, ping, writes, refuse, outbox, root } = withWrites({ isQueued: true })
    ping()
    for (const id of [1, 2, 3]) move(id)
    await redraw()
    await refuse(422)
    await refuse(503)
    expect(writes()).toEqual([
      'failed move(1)',
      'retrying move(2)',
      'waiting move(3)',
      'pending ping()',
    ])
    expect(root.textContent).toContain('Outbox: 2 waiting, 1 failed')
    await outbox.retry(outbox.pending.value[0].id)
    await redraw()
    await refuse(401)
    expect(writes().slice(1, 3)).toEqual(['paused move(2)', 'paused move(3)'])
  })

  test('a failed write shows its error, and is retried or discarded alone', async () => {
    const { move, writes, refuse, pick, tree, button, sends } = withWrites({ isQueued: true })
    for (const id of [1, 2]) move(id)
    await redraw()
    await refuse(422)
    await refuse(409)
    pick(1)
    expect(tree()).toEqual([expect.stringMatching(/^error: HttpError.*409/), 'args: 2'])
    button('Retry').click()
    await redraw()
    expect(writes()).toEqual(['failed move(1)', 'retrying move(2)'])
    pick(0)
    button('Discard').click()
    await redraw()
    expect([writes(), sends.map(({ args }) => args)]).toEqual([['retrying move(2)'], [1, 2, 2]])
  })

  test.each([false, true])('clear() leaves none of them (panel closed: %s)', async (closed) => {
    const { query, move, ping, pick, refuse, button, root } = withWrites({ isQueued: true })
    ping('secret')
    move('secret')
    move('secret')
    await redraw()
    await refuse(422)
    pick(0)
    expect(root.innerHTML).toContain('secret')
    if (closed) button('Close').click()
    await query.clear()
    expect(root.innerHTML).not.toContain('secret')
  })

  test('a call starts no timer once the panel is closed', () => {
    const { move, button } = withWrites({ isQueued: false })
    button('Close').click()
    move(1)
    expect(vi.getTimerCount()).toBe(0)
  })
})
