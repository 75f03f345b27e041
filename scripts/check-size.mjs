// Bundles what an app would import from dist/, and holds each bundle to its budget.
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'

const CORE = `export { createQuery } from 'cellquery'`
const REACT = `${CORE}\nexport { QueryProvider, useQuery } from 'cellquery/react'`

/** Bytes, minified and gzipped, with every dependency but React. The budgets only stop growth. */
const BUNDLES = [
  { name: 'createQuery', contents: CORE, budget: 13_900, folders: ['core'] },
  {
    name: 'with QueryProvider and useQuery',
    contents: REACT,
    budget: 21_000,
    folders: ['core', 'signals', 'react'],
  },
]

/** For comparison only. */
const PEERS = {
  'TanStack Query': `export { QueryClient, QueryClientProvider, useQuery } from '@tanstack/react-query'`,
  SWR: `export { default, SWRConfig } from 'swr'`,
}

async function measure(contents) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    minify: true,
    format: 'esm',
    external: ['react'],
    define: { 'process.env.NODE_ENV': '"production"' },
    metafile: true,
    write: false,
  })
  return { size: gzipSync(outputFiles[0].contents, { level: 9 }).length, metafile }
}

for (const [name, contents] of Object.entries(PEERS)) {
  console.log(`${name}: ${(await measure(contents)).size} bytes`)
}

for (const { name, contents, budget, folders } of BUNDLES) {
  const { size, metafile } = await measure(contents)
  console.log(`${name}: ${size} bytes (budget ${budget})`)

  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs)
  const used = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0)
  const allowed = [...folders.map((folder) => `dist/esm/${folder}/`), '@preact/signals-core/']
  const strays = used.filter(([path]) => !allowed.some((part) => path.includes(part)))
  for (const [path] of strays) console.error(`  ${path} is in the bundle, but was not imported`)
  if (size > budget || strays.length > 0) process.exitCode = 1

  if (process.argv.includes('--files')) {
    for (const [path, { bytesInOutput }] of used) console.log(`  ${bytesInOutput}\t${path}`)
  }
}
