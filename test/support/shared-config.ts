import { aliases } from './aliases.ts'
import { isLong } from './long.ts'

/** Points the public names at the code under test. */
export const resolve = {
  alias: Object.entries(aliases).map(([name, replacement]) => ({
    find: new RegExp(`^${name}$`),
    replacement,
  })),
}

/** Settings for the tests that run in Node. */
export const inNode = {
  // Starting a process for each file takes longer than most files do. The long run can afford it,
  // and so also sees the warnings that React gives only once in a process.
  isolate: isLong,
  setupFiles: ['test/support/fresh-file.ts'],
  execArgv: ['--expose-gc'],
  testTimeout: 60_000,
}
