import { expect, test } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()

test('changes show in React, Solid and Svelte, in another tab and after a reload', async () => {
  const script = await bundle(new URL('collection-app.ts', import.meta.url), {
    plugins: [sveltePlugin()],
  })
  const records = [
    { id: 1, title: 'One' },
    { id: 2, title: 'Two' },
  ]
  const requests = []
  const url = await servePage(script, (request, response) => {
    requests.push(request.url)
    response.end(JSON.stringify(request.url.endsWith('/1') ? records[0] : records))
  })
  const profile = await newProfile()
  const shows = (page, detail, list) =>
    expect.poll(() => page.locator('section').allInnerTexts()).toEqual([detail, list, list])

  const first = await profile.newPage()
  await first.goto(url)
  await shows(first, 'One', 'One,Two')
  await first.evaluate(() => window.persistence.flush())
  const second = await profile.newPage()
  await second.goto(url)
  await shows(second, 'One', 'One,Two')
  requests.length = 0

  await first.evaluate(() => {
    const save = new Promise((_, reject) => (window.fail = reject))
    window.todos.update(1, save, { optimistic: { title: 'Guess' } }).catch(() => {})
  })
  await shows(first, 'Guess', 'Guess,Two')
  await second.evaluate(() => window.todos.update(2, { title: 'Second' }))
  await shows(first, 'Guess', 'Guess,Second')
  await shows(second, 'One', 'One,Second')
  await first.evaluate(() => window.fail())
  await shows(first, 'One', 'One,Second')

  await first.evaluate(() => window.todos.remove(1))
  await shows(first, 'Removed', 'Second')
  await shows(second, 'Removed', 'Second')
  await second.close()
  await first.reload()
  await shows(first, 'Removed', 'Second')
  expect(requests).toEqual([])
})
