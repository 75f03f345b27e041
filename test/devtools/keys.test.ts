// @vitest-environment happy-dom
import { expect, test, vi } from 'vitest'
import { mount, redraw, useFakeClock } from './support.ts'

useFakeClock()

async function inEveryState() {
  const panel = mount()
  const { query } = panel
  query.hydrate('/10', 1, { expiration: () => 5100, tags: ['Cards', 'b'] })
  query.hydrate('/9', 1)
  query.hydrate('', 1, { expiration: () => Infinity })
  query.query('/loading').catch(() => {})
  void query.mutate('/saving', new Promise(() => {}))
  await query.query('/broken', { fetcher: () => Promise.reject(new Error('down')) }).catch(() => {})
  await redraw()
  return { ...panel, keys: () => panel.cells('Keys').map(([, key]) => key) }
}

test('lists the keys in order, with state, tags and time to expiry', async () => {
  const { cells } = await inEveryState()
  expect(cells('Keys')).toEqual([
    ['fresh', '""', '', 'never'],
    ['stale', '/9', '', 'just now'],
    ['fresh', '/10', 'Cards, b', 'in 5s'],
    ['failed', '/broken', '', ''],
    ['fetching', '/loading', '', ''],
    ['mutating', '/saving', '', ''],
  ])
  vi.advanceTimersByTime(7000)
  expect(cells('Keys')[2]).toEqual(['stale', '/10', 'Cards, b', '2s ago'])
})

test('searches keys and tags as plain text in any case, and filters by state', async () => {
  const { search, keys, button, root } = await inEveryState()
  search('ING')
  expect(keys()).toEqual(['/loading', '/saving'])
  search('cards')
  expect(keys()).toEqual(['/10'])
  search('.*(')
  expect(root.textContent).toContain('No key matches.')
  search('')
  button('fresh 2').click()
  expect(keys()).toEqual(['""', '/10'])
  button('fresh 2').click()
  expect(keys()).toHaveLength(6)
})

test('the buttons act on the selected key alone', async () => {
  const { query, select, button, calls, cells } = await inEveryState()
  button('Forget').click()
  expect(query.keys()).toHaveLength(3)

  select('/10')
  expect(button('Abort').getAttribute('aria-disabled')).toBe('true')
  button('Invalidate').click()
  select('""')
  button('Forget').click()
  select('/loading')
  button('Abort').click()
  await redraw()
  expect(calls[0].signal.aborted).toBe(true)
  expect(cells('Keys').map(([status, key]) => `${key} ${status}`)).toEqual([
    '/9 stale',
    '/10 stale',
    '/broken failed',
    '/saving mutating',
  ])
})

test('the timeline keeps the latest events, those heard while closed too', async () => {
  const { query, cells, button } = mount({ maxEvents: 3, open: false })
  for (let id = 0; id < 50; id++) query.hydrate(`/${id}`, id)
  await query.forget('/0')
  button('cellquery').click()
  expect(cells('Events').map(([, ...rest]) => rest.join(' '))).toEqual([
    'forgotten /0',
    'hydrated /49',
    'hydrated /48',
  ])
  button('Clear').click()
  expect(cells('Events')).toEqual([])
})

test.each([false, true])(
  'clear() leaves nothing of the last user (panel closed: %s)',
  async (closed) => {
    const { query, select, button, root } = mount()
    query.hydrate('/secret-key', { token: 'secret-value' }, { tags: ['secret-tag'] })
    await redraw()
    select('/secret-key')
    expect(root.innerHTML).toContain('secret-value')
    if (closed) button('Close').click()
    await query.clear()
    expect(root.innerHTML).not.toContain('secret')
  },
)
