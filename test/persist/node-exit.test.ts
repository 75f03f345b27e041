import { execFileSync } from 'node:child_process'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { aliases } from '../support/aliases.ts'

test('a Node script ends by itself, with its last write stored', async () => {
  const contents = `
    import { createQuery } from 'cellquery'
    import { persist } from 'cellquery/persist'
    const disk = new Map()
    const query = createQuery({ fetcher: () => 1 })
    const storage = {
      keys: async () => disk.keys(),
      getItem: async (name) => disk.get(name),
      setItem: async (name, text) => disk.set(name, text),
      removeItem: async (name) => disk.delete(name),
    }
    persist(query, { storage })
    await query.query('a')
    process.on('exit', () => console.log(...disk.keys()))`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    write: false,
    format: 'esm',
    alias: aliases,
  })
  const output = execFileSync(process.execPath, ['--input-type=module'], {
    input: outputFiles[0].text,
    timeout: 50_000,
  })
  expect(String(output)).toBe('cellquery#cq:a\n')
})
