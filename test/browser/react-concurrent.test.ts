import { beforeAll, describe, expect, test } from 'vitest'
import { bundle, servePage, withChromium } from './support/browser.ts'

const newProfile = withChromium()
let script
beforeAll(async () => {
  script = await bundle(new URL('react-concurrent.page.tsx', import.meta.url))
})

describe.each(['useTransition', 'useDeferredValue'])('50 slow readers under %s', (hook) => {
  test.each([
    ['some render', ''],
    ['all render', '&all'],
    ['some render, with transition: false', '&urgent'],
  ])('no commit shows two values when %s', async (_, flags) => {
    const page = await (await newProfile()).newPage()
    const logged = []
    page.on('console', (message) => message.type() === 'error' && logged.push(message.text()))
    await page.goto(`${await servePage(script)}/?with=${hook}${flags}`)
    await page.waitForSelector('main')

    // The first round mounts the readers, and the others update them.
    for (const [index, when] of ['during', 'before', 'after', 'during'].entries()) {
      await page.evaluate((moment) => window.run(moment), when)
      await page.waitForSelector(`main[data-round="${index + 1}"]`)
      await page.waitForFunction(() => window.shown().every((text) => +text === window.cached()))
      // A write beside an urgent update of the parent is in that commit, and React then brings the
      // memoised readers along before it gives way to anything else. They could be in that commit
      // only if every write were urgent, as React does not tell whether such an update is waiting.
      const commits = await page.evaluate(() => window.commits.splice(0))
      const mixed = commits.filter((values) => values.length > 1)
      if (when === 'during' || flags === '&urgent') expect(mixed).toEqual([])
      else expect(mixed.length).toBeLessThanOrEqual(1)
    }

    const observed = await page.evaluate(() => window.observed)
    expect(observed.filter((values) => values.length > 1)).toEqual([])
    expect(new Set(observed.flat()).size).toBeGreaterThan(3)
    expect(await page.evaluate(() => window.shown())).toHaveLength(52)
    expect(logged).toEqual([])
  })
})
