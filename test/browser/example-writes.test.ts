// The example's writes, when the network or the server gets in their way.
import { expect, test } from 'vitest'
import { deferred } from '../support/async.ts'
import { withBoard } from './example-support.ts'

const setUp = withBoard()

async function add(tab, title) {
  await tab.page.getByLabel('New issue').fill(title)
  await tab.click('Add')
}

test('an issue added offline can be moved in another tab, and both writes arrive', async () => {
  const app = await setUp()
  const [react, vue] = [await app.ready('/'), await app.ready('/vue')]
  await app.profile.setOffline(true)
  await add(react, 'Written on a train')
  const card = vue.page.locator('.card', { hasText: 'Written on a train' })
  await card.getByRole('button', { name: 'Move right' }).click()
  await react.status('Offline 2 writes waiting')
  await app.profile.setOffline(false)
  for (const { page } of [react, vue]) {
    await page.getByRole('region', { name: 'In progress' }).getByText('#108').waitFor()
  }
  expect((await app.issues()).slice(7)).toMatchObject([{ status: 'doing' }])
})

test('the offline switch holds for every tab', async () => {
  const app = await setUp()
  const [first, second] = [await app.ready('/preact'), await app.ready('/svelte')]
  await first.page.getByLabel('Offline').check()
  await second.status('Offline')
  await app.call('POST', '/api/outside-edit', {})
  await second.click('Refresh')
  await second.toast('Could not load. You are offline.')
  expect(await second.card('Open').isVisible()).toBe(true)
  await second.page.getByLabel('Offline').uncheck()
  await first.card('In progress').waitFor()
})

test('a write whose answer is lost is sent again, and applied once', async () => {
  const app = await setUp()
  const tab = await app.ready('/')
  const statuses = []
  await app.profile.route('**/api/issues', async (route) => {
    if (route.request().method() !== 'POST') return route.continue()
    const response = await route.fetch()
    return statuses.push(response.status()) === 1 ? route.abort() : route.fulfill({ response })
  })
  await add(tab, 'Only once')
  await expect.poll(() => statuses, { timeout: 10_000 }).toEqual([200, 200])
  await tab.status('Online')
  expect([await tab.page.getByText('Only once').count(), await tab.failed()]).toEqual([1, []])
  expect(await app.issues()).toHaveLength(8)
})

test("an answer that comes after someone else's change does not undo it", async () => {
  const app = await setUp()
  const tab = await app.ready('/')
  const [applied, late] = [deferred(), deferred()]
  await app.profile.route('**/api/issues/*', async (route) => {
    const response = await route.fetch()
    applied.resolve()
    await late.promise
    await route.fulfill({ response })
  })
  await tab.moveRight()
  await applied.promise
  await app.call('PATCH', '/api/issues/sample-0', { status: 'done' })
  // Events come in order, so this one shows that the page has heard of the move.
  await app.call('POST', '/api/issues', { id: 'marker', title: 'Marker' })
  await tab.page.getByText('Marker').waitFor()
  late.resolve()
  await tab.card('Done').waitFor()
})

test('a write waits out a failing server, and can be sent at once', async () => {
  const app = await setUp()
  const tab = await app.ready('/signals')
  await tab.page.getByLabel('Fail requests').check()
  await tab.status('Online')
  // The outbox's own next attempt must not come first.
  await app.profile.route('**/api/issues/*', async (route) => {
    const response = await route.fetch()
    await route.fulfill({ response, headers: { ...response.headers(), 'retry-after': '200' } })
  })
  await tab.moveRight()
  await tab.page.getByRole('button', { name: 'Send now' }).waitFor()
  await tab.status('1 write waiting')
  await app.setControls({ failing: false })
  await tab.click('Send now')
  await tab.status('Online')
  expect((await app.issues())[0].status).toBe('doing')
})

test('a refused write is kept, as text, through a reload and until it is discarded', async () => {
  const app = await setUp()
  const tab = await app.ready('/')
  await tab.page.getByLabel('Refuse writes').check()
  await tab.status('Online')
  await add(tab, '<b>bold</b>')
  await tab.toast('Not saved.')
  await tab.page.reload()
  await expect
    .poll(tab.failed, { timeout: 10_000 })
    .toEqual(['Could not add “<b>bold</b>”. The server is set to refuse writes.'])

  const devtools = tab.page.locator('cellquery-devtools')
  await devtools.getByRole('button').first().click()
  await devtools.getByRole('listbox', { name: 'Writes' }).getByText('addIssue').click()
  await devtools.getByRole('treeitem').getByText('"<b>bold</b>"', { exact: true }).waitFor()
  expect(await tab.page.locator('b', { hasText: 'bold' }).count()).toBe(0)

  await tab.click('Discard')
  await devtools.getByText('This write has ended.').waitFor()
  expect([await tab.failed(), (await app.issues()).length]).toEqual([[], 7])
})
