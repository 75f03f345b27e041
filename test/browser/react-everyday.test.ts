// Ordinary components on default options.
import { beforeAll, expect, test } from 'vitest'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()
let script
beforeAll(async () => {
  script = await bundle(new URL('react-everyday.page.tsx', import.meta.url))
})

async function open(scene, api) {
  const page = await (await newProfile()).newPage()
  await page.goto(`${await servePage(script, api)}/?${scene}`)
  await page.waitForSelector('#root:not(:empty)', { state: 'attached' })
  return {
    page,
    click: (name) => page.getByRole('button', { name }).click(),
    shows: (selector, texts) =>
      expect
        .poll(() => page.locator(selector).allTextContents(), { timeout: 10_000 })
        .toEqual(texts),
    painted: () => page.evaluate(() => window.painted),
  }
}

test('a click adds an item and selects it, and a refetch removes a row', async () => {
  const { click, shows } = await open('List')
  await click('Add')
  await shows('h1, li', ['item 2', 'item 1', 'item 2'])
  await click('Remove')
  await shows('h1, li', ['item 2', 'item 2'])
})

test('the keys of a batch are painted together, in a pending action too', async () => {
  const { click, shows, painted } = await open('Batch')
  await click('Plain')
  await shows('output', ['1', '1', '1'])
  await click('Action')
  await shows('output', ['2', '2', '2'])
  expect((await painted()).filter((text) => !/^(\d)\1\1/.test(text))).toEqual([])
})

test('a write every 10 ms keeps showing under a slow tree', async () => {
  const { page } = await open('Stream')
  const shown = await page.evaluate(async () => {
    const seen = new Set()
    for (let count = 1; count <= 40; count++) {
      window.write('a', count)
      await new Promise((resolve) => setTimeout(resolve, 10))
      seen.add(document.getElementById('root').textContent)
    }
    return seen.size
  })
  expect(shown).toBeGreaterThan(4)
})

test('a suspended child leaves the old page up, and a counter on another key moving', async () => {
  const { page, click, shows, painted } = await open('Suspended')
  await click('Next')
  await page.waitForSelector('h1[aria-busy=true]')
  for (let count = 1; count <= 12; count++) {
    await click('Count')
    await shows('h1, output', ['0', String(count)])
  }
  await page.evaluate(() => window.resume())
  await shows('h1[aria-busy=false]', ['1'])
  expect(await painted()).not.toContain('fallback')
})

test('a spinner gives way to the new data, never the old', async () => {
  const { page, shows } = await open('Spinner')
  await page.evaluate(() => void window.refetch())
  await shows('#root', ['spinner'])
  const next = await page.evaluate(() => {
    const root = document.getElementById('root')
    window.resume('new')
    return new Promise((resolve) => {
      const changes = { subtree: true, childList: true, characterData: true }
      new MutationObserver(() => resolve(root.textContent)).observe(root, changes)
    })
  })
  expect(next).toBe('new')
})

test('controlled fields over a slow tree lose no letter, click or caret', async () => {
  const { page } = await open('Fields')
  const field = page.getByRole('textbox')
  await field.focus()
  await field.evaluate((input) => input.setSelectionRange(1, 1))
  await page.keyboard.type('hello')
  expect(await field.evaluate((input) => [input.value, input.selectionStart])).toEqual([
    '[hello]',
    6,
  ])

  const checks = await page.getByRole('checkbox').evaluate((box) =>
    [1, 2, 3].map(() => {
      box.click()
      return [box.checked, window.cached('checked')]
    }),
  )
  expect(checks).toEqual([true, false, true].map((checked) => [checked, checked]))
})

test('a spinner above a child on a failing key makes a handful of requests', async () => {
  let requests = 0
  const { page } = await open(
    'Failing',
    (_, response) => (requests++, response.writeHead(500).end()),
  )
  await page.waitForFunction(async () => {
    const child = document.querySelector('h1')
    await new Promise((resolve) => setTimeout(resolve, 500))
    return child?.isConnected
  })
  await expect.poll(() => page.textContent('#root'), { timeout: 10_000 }).toBe('failed')
  expect(requests).toBeLessThan(7)
})

test('each reset of a thrown error makes a request', async () => {
  let requests = 0
  const { page, click, shows } = await open('Throwing', (_, response) =>
    response.writeHead(++requests < 7 ? 500 : 200).end('"loaded"'),
  )
  for (let expected = 1; expected < 7; expected++) {
    await page.waitForSelector('button')
    expect(requests).toBe(expected)
    await click('Retry')
  }
  await shows('h1', ['loaded'])
})

test('50 rows that suspend on mount cost at most three requests through fetchMany', async () => {
  const asked = []
  const { shows } = await open('Records', (request, response) => {
    const ids = request.url.split('?')[1].split(',')
    asked.push(ids)
    response.end(JSON.stringify(ids.map((id) => `record ${id}`)))
  })
  await shows(
    'li',
    Array.from({ length: 50 }, (_, id) => `record ${id}`),
  )
  expect(asked.length).toBeLessThanOrEqual(3)
  expect(asked.flat()).toHaveLength(50)
})
