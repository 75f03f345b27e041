import { expect, test } from 'vitest'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()

test('beside slow siblings, a failure costs one request and each reset one more', async () => {
  let requests = 0
  const script = await bundle(new URL('react-errors.page.tsx', import.meta.url))
  const origin = await servePage(script, (_, response) => {
    response.writeHead(++requests < 3 ? 500 : 200).end('"loaded"')
  })
  const page = await (await newProfile()).newPage()
  await page.goto(origin)

  for (const expected of [1, 2]) {
    await page.waitForSelector('button')
    expect(requests).toBe(expected)
    await page.click('button')
  }
  expect(await page.textContent('h1')).toBe('loaded')
  expect(requests).toBe(3)
})

test('every click on a reset makes a request, however many have failed', async () => {
  let requests = 0
  const script = await bundle(new URL('react-errors.page.tsx', import.meta.url))
  const origin = await servePage(script, (_, response) => {
    requests++
    response.writeHead(500).end()
  })
  const page = await (await newProfile()).newPage()
  await page.goto(`${origin}/?alone`)

  for (let expected = 1; expected <= 10; expected++) {
    await page.waitForSelector('button')
    expect(requests).toBe(expected)
    await page.click('button')
  }
})
