import { types } from 'node:util'
import { expect, test } from 'vitest'
import { sveltePlugin } from '../../scripts/compilers.mjs'
import { load as compile } from '../solid/harness.ts'
import { diskWith, valuesOn } from './support.ts'

const { stateOf } = await compile(`${import.meta.dirname}/fixtures/state.svelte.js`, sveltePlugin())

test('a value that holds Svelte state is stored as it now reads', async () => {
  const state = stateOf({ list: [{ at: new Date(5) }], gone: 1 })
  state.list.push({ id: 2 })
  state.added = true
  delete state.gone
  expect(types.isProxy(state.list)).toBe(true)
  const plain = { list: [{ at: new Date(5) }, { id: 2 }], added: true }
  const disk = await diskWith({ whole: state, nested: new Map([['state', state]]) })
  expect(valuesOn(disk)).toEqual({ whole: plain, nested: new Map([['state', plain]]) })
})

test('only the bytes in view are stored', async () => {
  const bytes = new TextEncoder().encode('public, and private')
  const views = [bytes.subarray(0, 6), new DataView(bytes.buffer, 0, 6), Buffer.from('public')]
  const stored = valuesOn(await diskWith({ key: { views } })).key.views
  expect(stored.map(({ buffer }) => Buffer.from(buffer).toString())).toEqual(
    Array(3).fill('public'),
  )
})
