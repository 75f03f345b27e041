// Runs the conformance suite and test/solid2 on Solid 2, with a Node that it supports.
// Usage: node scripts/test-solid2.mjs [vitest arguments ...]
import { installInCache, manifestOf, vitest } from './other-versions.mjs'
import { installSolid2 } from './solid2.mjs'

/** This Node if it is 22.12 or later, or else one from the npm registry. */
function findNode() {
  const [major, minor] = process.versions.node.split('.').map(Number)
  if (major > 22 || (major === 22 && minor >= 12)) return process.execPath
  // The package fetches the binary for this platform in its install script.
  const folder = `${installInCache('node22', { node: '22' }, '')}node_modules/node/`
  return folder + manifestOf(folder).bin.node
}

// Installed here, or the test files would race to do it.
installSolid2()
const passed = vitest('test/solid2/vitest.config.ts', process.argv.slice(2), { node: findNode() })
if (!passed) process.exitCode = 1
