import { beforeAll, expect, test } from 'vitest'
import { serve } from '../support/server.ts'
import { bundle, withChromium } from './support/browser.ts'

const POLICY =
  "default-src 'none'; script-src 'self'; img-src data:; require-trusted-types-for 'script'; trusted-types 'none'"

const newProfile = withChromium()
let script
beforeAll(async () => {
  script = await bundle(new URL('devtools-app.ts', import.meta.url))
})

/** Every page here runs under a policy that allows no inline style and no HTML from strings. */
async function visit(profileOptions) {
  const origin = await serve(({ url }, response) => {
    const isScript = url === '/app.js'
    response.writeHead(200, {
      'content-type': isScript ? 'text/javascript' : 'text/html',
      'content-security-policy': POLICY,
    })
    response.end(
      isScript
        ? script
        : '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/app.js"></script>',
    )
  })
  const page = await (await newProfile(profileOptions)).newPage()
  await page.goto(origin)
  const press = async (...names) => {
    for (const name of names) await page.keyboard.press(name)
  }
  return {
    page,
    press,
    keys: page.getByRole('listbox', { name: 'Keys' }),
    frame: page.getByRole('complementary'),
  }
}

test('markup in keys, tags, values and errors stays text, and the policy is never broken', async () => {
  const { page, keys, frame } = await visit()
  const markup = '<img src=x><b>bold</b>'
  await page.evaluate(async (text) => {
    mountDevtools(query)
    query.hydrate(text, { [text]: text }, { tags: [text] })
    await query
      .query(text, { fresh: true, fetcher: () => Promise.reject(new Error(text)) })
      .catch(() => {})
  }, markup)
  await keys.getByRole('option').click()
  expect(await page.getByRole('treeitem').last().textContent()).toBe(`${markup}"${markup}"`)
  expect(await page.getByRole('heading', { name: markup }).count()).toBe(1)
  expect(await page.locator('img').count()).toBe(0)
  expect(await frame.evaluate((element) => getComputedStyle(element).position)).toBe('fixed')
  expect(await page.evaluate(() => violations)).toEqual([])
})

test('10,000 keys take few elements, and any of them can be reached', async () => {
  const { page, keys, press } = await visit()
  await page.evaluate(() => {
    mountDevtools(query)
    for (let id = 0; id < 10_000; id++)
      query.hydrate(
        `/items/${id}`,
        Array.from({ length: 200 }, () => id),
      )
  })
  await keys.getByText('/items/0', { exact: true }).click()
  await press('End')
  await page.getByRole('heading', { name: '/items/9999' }).waitFor()

  await keys.evaluate((list) => (list.scrollTop = list.scrollHeight / 2))
  const middle = keys.getByText('/items/5003')
  const { y } = await middle.boundingBox()
  const list = await keys.boundingBox()
  expect(y).toBeGreaterThan(list.y)
  expect(y).toBeLessThan(list.y + list.height)
  expect(await page.locator('cellquery-devtools *').count()).toBeLessThan(450)

  // Keys that arrive above the view do not move it.
  await page.evaluate(() => query.hydrate(['/a', '/b'], 1))
  await page.getByText('10,002').first().waitFor()
  expect((await middle.boundingBox()).y).toBe(y)

  await page.getByRole('searchbox').fill('/items/777')
  expect(await keys.getByRole('option').count()).toBe(11)
})

test('a definition with 10,000 keys takes few elements, folds by keyboard, and its name stays text', async () => {
  const { page, keys, press } = await visit()
  await page.evaluate(() => {
    const item = defineQuery('<img src=x>', { fetcher: () => null })
    for (let id = 0; id < 10_000; id++) query.hydrate(item(id), id)
    query.hydrate('/plain', 1)
    mountDevtools(query)
  })
  await keys.getByText('"<img src=x>"(0)').waitFor()
  expect(await page.locator('cellquery-devtools *').count()).toBeLessThan(450)
  await page.getByRole('searchbox').focus()
  await press('ArrowDown', 'Enter')
  await keys.getByRole('option', { name: '"<img src=x>", 10,000 keys, closed' }).waitFor()
  await press('ArrowDown')
  await page.getByRole('heading', { name: '/plain' }).waitFor()
  expect(await page.locator('img').count()).toBe(0)
})

test("all of it works by keyboard, without setting off the page's shortcuts", async () => {
  const { page, press, frame } = await visit()
  await page.evaluate(() => {
    query.hydrate(['/a', '/b1', '/b2'], { outer: { inner: 'deep' } })
    mountDevtools(query, { open: false })
  })
  await press('Tab', 'Enter')
  await page.evaluate(() => {
    window.leaked = []
    addEventListener('keydown', ({ key }) => leaked.push(key))
  })
  await press('b', 'ArrowDown', 'ArrowDown')
  await page.getByRole('heading', { name: '/b2' }).waitFor()

  await press('Tab', 'Tab', 'Tab', 'Tab', 'ArrowDown', 'ArrowRight', 'ArrowRight', 'ArrowRight')
  const selected = page.getByRole('treeitem', { selected: true })
  expect(await selected.textContent()).toBe('inner"deep"')
  expect(await page.getByRole('tree').getAttribute('aria-activedescendant')).toBe(
    await selected.getAttribute('id'),
  )
  await press('ArrowLeft', 'ArrowLeft')
  expect(await selected.getAttribute('aria-expanded')).toBe('false')

  await press('Shift+Tab', 'Shift+Tab', 'Enter')
  expect(await page.evaluate(() => query.keys())).toEqual(['/a', '/b1'])

  await page.getByRole('separator').press('ArrowUp')
  expect((await frame.boundingBox()).height).toBe(420)
  await press('Escape')
  expect(await page.locator('button:focus').getAttribute('aria-label')).toBe(
    'Open cellquery devtools',
  )
  expect(await page.evaluate(() => leaked)).toEqual([])
})

test('an event selects its key, and the top edge can be dragged', async () => {
  const { page, frame } = await visit()
  await page.evaluate(() => {
    mountDevtools(query)
    query.hydrate('/a', 1)
  })
  await page.getByRole('listbox', { name: 'Events' }).getByRole('option').click()
  await page.getByRole('heading', { name: '/a' }).waitFor()
  await page.getByRole('separator').hover()
  await page.mouse.down()
  await page.mouse.move(300, 100)
  await page.mouse.up()
  expect((await frame.boundingBox()).y).toBe(100)
})

test('the theme follows the system until one is chosen', async () => {
  const { page, frame } = await visit({ colorScheme: 'dark' })
  await page.evaluate(() => void mountDevtools(query))
  const isLight = () =>
    frame.evaluate((element) => getComputedStyle(element).backgroundColor === 'rgb(255, 255, 255)')
  expect(await isLight()).toBe(false)
  await page.getByRole('button', { name: 'Theme: auto' }).click()
  expect(await isLight()).toBe(true)
  await page.emulateMedia({ colorScheme: 'light' })
  await page.getByRole('button', { name: 'Theme: light' }).click()
  expect(await isLight()).toBe(false)
})

test('it can live in a container, even one not yet in the page', async () => {
  const { page, keys } = await visit()
  await page.evaluate(() => {
    const container = document.createElement('form')
    query.hydrate('/a', 1)
    mountDevtools(query, { container })
    document.body.append(container)
  })
  await keys.getByText('/a').waitFor()
  expect(await page.locator('form > cellquery-devtools').count()).toBe(1)
})
