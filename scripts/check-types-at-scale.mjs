// Type-checks an app of many definitions against the built package, with its `context` declared, and
// holds the compiler's work for each definition to a budget. That count is the same on every machine.
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'

const DEFINITIONS = 200
const INSTANTIATIONS_EACH = 160

const header = `
import { createQuery, defineMutation, defineQuery } from 'cellquery'
import { useMutation, useQuery } from 'cellquery/react'
declare module 'cellquery' {
  interface Register { context: { get<T>(path: string): Promise<T> } }
}
// @ts-expect-error The context has its declared type.
createQuery({ context: 5 })
`

const pair = (n) => `
interface Row${n} { id: number; field${n}: string }
const row${n} = defineQuery('row${n}', {
  fetcher: (args: { id: number }, { context }) => context.get<Row${n}>(String(args.id)),
  tags: (row) => [row.field${n}],
})
const save${n} = defineMutation('save${n}', {
  send: (row: Row${n}, { context }) => context.get<Row${n}>(row.field${n}),
  optimistic: (edit, row) => edit(row${n}.matching({ id: row.id }), (old) => ({ ...old, ...row })),
})
export const use${n} = () => useMutation(save${n}).mutate(useQuery(row${n}({ id: 1 })).data)
`

mkdirSync('.cache', { recursive: true })
const folder = mkdtempSync('.cache/types-')
const pairs = Array.from({ length: DEFINITIONS / 2 }, (_, n) => pair(n))
const compilerOptions = {
  strict: true,
  noEmit: true,
  module: 'nodenext',
  types: [],
  skipLibCheck: true,
}
writeFileSync(`${folder}/app.ts`, header + pairs.join(''))
writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }))
const tsc = [
  'node_modules/typescript/bin/tsc',
  '-p',
  folder,
  '--extendedDiagnostics',
  '--singleThreaded',
]
const { status, stdout } = spawnSync(process.execPath, tsc, { encoding: 'utf8' })
rmSync(folder, { recursive: true })

const figure = (name) => stdout.match(new RegExp(`^${name}:\\s*(\\S+)`, 'm'))?.[1]
const each = Math.round(figure('Instantiations') / DEFINITIONS)
const summary = `${DEFINITIONS} definitions: checked in ${figure('Check time')}, with ${each} instantiations each (budget ${INSTANTIATIONS_EACH})`
console.log(status === 0 ? summary : stdout)
process.exit(status === 0 && each <= INSTANTIATIONS_EACH ? 0 : 1)
