// Drives each page of the example, which uses the built package.
import { describe, expect, test } from 'vitest'
import { PAGES } from '../../examples/board/server/layout.mjs'
import { TITLE, withBoard } from './example-support.ts'

const setUp = withBoard()

describe.each(PAGES.map(({ path }) => path))('the page %s', (path) => {
  test('shows the issues, follows the server live, and keeps the cards up in a refetch', async () => {
    const app = await setUp()
    const tab = await app.ready(path)
    expect(await tab.page.locator('.card').count()).toBe(7)
    await tab.click('Move a card on the server')
    await tab.card('In progress').waitFor()
    expect(tab.count('GET /api/issues')).toBe(path === '/streamed' ? 0 : 1)

    await tab.page.getByLabel('Live updates').uncheck()
    await app.call('PATCH', '/api/issues/sample-0', { status: 'done' })
    const release = await app.hold('**/api/issues')
    await tab.click('Refresh')
    await tab.status('Syncing')
    expect(await tab.card('In progress').isVisible()).toBe(true)
    release()
    await tab.card('Done').waitFor()
    await tab.page.getByText('3 of 7 done').waitFor()
    await tab.status('Online')
    expect(tab.logged).toEqual([])
  })

  test('moves a card at once, back when the server refuses, and again on a retry', async () => {
    const app = await setUp({ refusing: true })
    const tab = await app.ready(path)
    const release = await app.hold('**/api/issues/*')
    await tab.moveRight()
    await tab.card('In progress').waitFor()
    release()
    await tab.toast('Not saved. The server is set to refuse writes.')
    await tab.card('Open').waitFor()
    expect(await tab.card('In progress').count()).toBe(0)
    expect(await tab.failed()).toEqual([
      `Could not move “${TITLE}” to In progress. The server is set to refuse writes.`,
    ])

    await app.setControls({ refusing: false })
    await tab.click('Retry')
    await tab.card('In progress').waitFor()
    await tab.status('Online')
    expect([await tab.failed(), (await app.issues())[0].status]).toEqual([[], 'doing'])
  })

  test('keeps the moves made offline through a reload, and then sends them', async () => {
    const app = await setUp()
    const tab = await app.ready(path)
    await tab.page.getByLabel('Offline').check()
    await tab.moveRight()
    await tab.moveRight('In progress')
    await tab.status('2 writes waiting')
    await tab.page.reload()
    await tab.status('Offline 2 writes waiting')
    await tab.card('Done').waitFor()
    expect((await app.issues())[0].status).toBe('open')

    await tab.page.getByLabel('Offline').uncheck()
    await tab.status('Online')
    await tab.card('Done').waitFor()
    expect((await app.issues())[0].status).toBe('done')
    expect(tab.count('PATCH /api/issues/sample-0')).toBe(2)
    // React logs that the archive, which is not stored, failed to load. A hydration error would count.
    expect(tab.logged.filter((text) => !text.includes('You are offline'))).toEqual([])
  })

  test('recovers from a failed first load', async () => {
    const app = await setUp({ failing: true })
    const tab = await app.open(path)
    await tab.toast('Could not load. The server is set to fail.')
    const retry = tab.page.getByRole('button', { name: /Try again|Refresh/ }).first()
    await tab.page.getByText(/Could not load the board|Not loaded/).waitFor()
    expect(tab.count('GET /api/issues')).toBe(1)
    // Or the stream, on connecting again, would add a request of its own to catch up.
    await tab.page.getByLabel('Live updates').uncheck()
    await app.setControls({ failing: false })
    await retry.click()
    await tab.card('Open').waitFor()
    expect(tab.count('GET /api/issues')).toBe(2)
  })
})

test('suspends until the board has loaded', async () => {
  const app = await setUp()
  const release = await app.hold('**/api/issues')
  const tab = await app.open('/')
  await tab.page.getByText('Loading the board').waitFor()
  release()
  await tab.card('Open').waitFor()
  expect(await tab.page.getByText('Loading the board').count()).toBe(0)
})

test('a write in one tab reaches another, with no request there', async () => {
  const app = await setUp()
  const tabs = [await app.ready('/'), await app.ready('/signals')]
  for (const tab of tabs) {
    await tab.page.getByLabel('Live updates').uncheck()
  }
  // Nothing can be fetched, so only the message can bring the change.
  await app.hold('**/api/issues')
  await tabs[0].moveRight()
  await expect.poll(async () => (await app.issues())[0].status).toBe('doing')
  await expect.poll(() => tabs[1].page.locator('#waiting').textContent()).toBe('')
  await tabs[1].card('In progress').waitFor()
  expect(await tabs[1].card('Open').count()).toBe(0)
})

test('adds an issue, whose title stays text', async () => {
  const app = await setUp()
  const tab = await app.open('/')
  const title = '</script><b>bold</b>'
  await tab.page.getByLabel('Live updates').uncheck()
  await tab.page.getByLabel('New issue').fill(title)
  await tab.click('Add')
  await tab.page.getByText('#108').waitFor()
  for (const { page } of [tab, await app.open('/streamed'), await app.open('/signals')]) {
    await page.getByText(title).waitFor()
    expect(await page.locator('main b').count()).toBe(0)
  }
})

test('search keeps the last results until the new ones come, and loads more', async () => {
  const app = await setUp()
  const tab = await app.open('/')
  await tab.click('Load more')
  await expect.poll(tab.rows).toHaveLength(10)

  const release = await app.hold(/q=crash/)
  await tab.page.getByRole('searchbox', { name: 'Search' }).fill('crash')
  await tab.page.locator('.rows[aria-busy=true]').waitFor()
  expect(await tab.rows()).toHaveLength(10)
  release()
  await expect.poll(tab.rows).toHaveLength(5)
  await tab.click('Load more')
  await expect.poll(tab.rows).toEqual(Array(6).fill(expect.stringContaining('Fix a crash')))
  expect(await tab.page.getByRole('button', { name: 'Load more' }).count()).toBe(0)
})

test('the server-rendered page has the issues in its HTML', async () => {
  const { url } = await setUp()
  expect(await (await fetch(`${url}/streamed`)).text()).toContain(`<p>${TITLE}</p>`)
})

test('the devtools list the keys of the page', async () => {
  const tab = await (await setUp()).ready('/')
  const devtools = tab.page.locator('cellquery-devtools')
  await devtools.getByRole('button').first().click()
  await expect.poll(() => devtools.getByText('issues()').count()).toBeGreaterThan(0)
})
