import { beforeEach, expect, onTestFinished, vi } from 'vitest'
import { solid2Plugin } from '../../scripts/solid2.mjs'
import { loadInDom } from '../solid/harness.ts'

export const forever = { expiration: () => Infinity }

/** Loads the test app on Solid's development build, whose warnings then fail a test. */
export function loadApp() {
  beforeEach(() => {
    const logged = []
    for (const level of ['error', 'warn'] as const) {
      vi.spyOn(console, level).mockImplementation((...args) => logged.push(args))
    }
    onTestFinished(() => expect(logged).toEqual([]))
  })
  return loadInDom(`${import.meta.dirname}/fixtures/app.jsx`, solid2Plugin({ dev: true }))
}
