// Jest as it comes: CommonJS, with nothing in node_modules transformed.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { test } from 'node:test'
import { codeFromManual } from '../support/manual.mjs'

function jest(...args) {
  const command = [
    '../node_modules/jest/bin/jest.js',
    '--runInBand',
    '--testTimeout=60000',
    ...args,
  ]
  assert.equal(spawnSync(process.execPath, command, { stdio: 'inherit' }).status, 0)
}

test('the node environment needs no configuration', () => {
  jest('--config={}', 'entry-points')
})

test("jsdom works with the manual's configuration", () => {
  writeFileSync('jest.config.cjs', codeFromManual('testing.md', '// jest.config.cjs'))
  jest('--config=jest.config.cjs')
})

test('the copy of devalue in the CommonJS build carries its licence', () => {
  const code = readFileSync('../node_modules/cellquery/dist/cjs/core/support/codec.js', 'utf8')
  assert.match(code, /devalue.*Copyright.*Permission is hereby granted/s)
})
