// Turns the results of one run into the tables and the chart of docs/performance.md.
import { readFileSync } from 'node:fs'
import { cpus } from 'node:os'

export const LIBRARIES = {
  cellquery: 'cellquery',
  tanstack: 'TanStack Query',
  swr: 'SWR',
  nanostores: '@nanostores/query',
  floor: 'Map of signals',
}

/** The suites that update rows in Chromium through a binding. */
export const FRAMEWORKS = {
  preact: {
    label: 'Preact',
    libraries: { cellquery: 'cellquery', tanstack: 'TanStack Query', floor: 'Map of signals' },
    packages: ['preact', '@preact/signals', '@tanstack/preact-query'],
  },
  vue: {
    label: 'Vue',
    libraries: {
      cellquery: 'cellquery',
      tanstack: 'TanStack Query',
      colada: 'Pinia Colada',
      floor: 'Map of refs',
    },
    packages: ['vue', '@tanstack/vue-query', '@pinia/colada'],
  },
}

/** Label, suite, figure, unit, and the peer to compare with. */
const ROWS = [
  ['Read a fresh key', 'cache', 'read', 'µs', 'tanstack'],
  ['Read through a definition', 'cache', 'definedRead', 'µs', 'tanstack'],
  ['First fetch', 'cache', 'firstFetch', 'µs', 'tanstack'],
  ['Write, one watcher', 'cache', 'write', 'µs', 'tanstack'],
  ['Write with an expiration', 'cache', 'writeFresh', 'µs', 'tanstack'],
  ['Write, 1,000 watchers', 'cache', 'fanOut', 'µs', 'tanstack'],
  ['Refetch a list, own fetcher', 'cache', 'refetch', 'ms', 'tanstack'],
  ['Refetch a list, response.json()', 'cache', 'refetchJson', 'ms', 'tanstack'],
  ['Heap per unwatched key', 'cache', 'heapUnwatched', 'B', 'tanstack'],
  ['Heap per watched key', 'cache', 'heapWatched', 'B', 'tanstack'],
  ['Mount 2,000 rows, Node', 'react', 'mount', 'ms', 'swr'],
  ['Update 2,000 rows, Node', 'react', 'update', 'ms', 'swr'],
  ['Mount 2,000 rows, Chromium', 'chromium', 'mount', 'ms', 'swr'],
  ['Update 2,000 rows, Chromium', 'chromium', 'update', 'ms', 'swr'],
].map(([label, suite, figure, unit, peer]) => ({ label, suite, figure, unit, peer }))

const SCALE_ROWS = {
  read: 'Read',
  write: 'Write',
  forget: 'Forget one key',
  invalidate: 'Invalidate one tag',
  floor: 'Read from a Map of signals',
}

const number = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 })
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')

function rowsOf(results) {
  return ROWS.filter(({ suite }) => results[suite]).map((row) => {
    const of = (library) => results[row.suite][library]?.[row.figure]
    return { ...row, of, ratio: of(row.peer) / of('cellquery') }
  })
}

function setting(results) {
  const version = (name) => {
    const manifest = new URL(`../node_modules/${name}/package.json`, import.meta.url)
    return `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`
  }
  const suites = Object.keys(results)
  const names = (suite) =>
    FRAMEWORKS[suite]?.packages ?? ['react', '@tanstack/react-query', 'swr', '@nanostores/query']
  const packages = [...new Set(suites.flatMap(names))].map(version)
  const inBrowser = suites
    .flatMap((suite) => Object.values(results[suite]))
    .find((one) => one.version)
  const browser = inBrowser ? [`Chromium ${inBrowser.version}`] : []
  const software = [`Node ${process.versions.node}`, ...browser, ...packages].join(', ')
  return `Measured on ${cpus().length} cores of ${cpus()[0].model.trim()}, with ${software}.`
}

function frameworkRows(results) {
  return Object.entries(FRAMEWORKS).flatMap(([suite, { label, libraries }]) =>
    Object.entries(results[suite] ?? {}).map(([name, { mount, update }]) => {
      const isPeer = name !== 'cellquery' && name !== 'floor'
      const ratio = isPeer && update / results[suite].cellquery?.update
      return [
        `${label}: ${libraries[name]}`,
        `${number(mount)} ms`,
        `${number(update)} ms`,
        ratio ? `${number(ratio)}x` : '',
      ]
    }),
  )
}

export function tables(results) {
  const frameworks = frameworkRows(results)
  const peers = rowsOf(results).map(({ label, unit, peer, of, ratio }) => [
    label,
    ...Object.keys(LIBRARIES).map((name) => (of(name) ? `${number(of(name))} ${unit}` : '')),
    Number.isNaN(ratio) ? '' : `${number(ratio)}x ${LIBRARIES[peer]}`,
  ])
  const scale = Object.entries(results.scale ? SCALE_ROWS : {}).map(([name, label]) => {
    const [small, large] = [results.scale.small[name], results.scale.large[name]]
    return [label, `${number(small)} µs`, `${number(large)} µs`, `${number(large / small)}x`]
  })
  return [
    peers.length > 0 && table(['Lower is better', ...Object.values(LIBRARIES), 'Lead'], peers),
    frameworks.length > 0 &&
      table(
        ['2,000 rows, Chromium', 'Mount', 'Update', "cellquery's lead in updating"],
        frameworks,
      ),
    scale.length > 0 && table(['Per operation', '10,000 keys', '100,000 keys', 'Growth'], scale),
    setting(results),
  ]
    .filter(Boolean)
    .join('\n\n')
}

/** One group of bars per workload, as multiples of cellquery's figure on a log scale. */
export function chart(results) {
  const colours = ['#4f46e5', '#e11d48', '#d97706', '#0d9488', '#94a3b8']
  const x = (multiple) => 330 + 105 * Math.log10(Math.max(multiple, 0.06))
  const text = (left, top, words, more = '') =>
    `<text x="${left.toFixed(1)}" y="${top}" ${more}>${words}</text>`
  const bar = (left, top, width, fill) =>
    `<rect x="${left}" y="${top}" width="${width.toFixed(1)}" height="11" rx="2" fill="${fill}"/>`
  const names = Object.keys(LIBRARIES)
  const parts = names.flatMap((name, index) => [
    bar(20 + index * 155, 42, 11, colours[index]),
    text(36 + index * 155, 52, LIBRARIES[name]),
  ])
  let y = 76
  for (const { label, unit, of } of rowsOf(results)) {
    parts.push(text(190, y + 10, label, 'text-anchor="end" font-weight="600"'))
    for (const name of names.filter(of)) {
      const end = x(of(name) / of('cellquery'))
      parts.push(bar(200, y, end - 200, colours[names.indexOf(name)]))
      parts.push(text(end + 5, y + 10, `${number(of(name))} ${unit}`, 'font-size="11"'))
      y += 14
    }
    y += 12
  }
  const title = 'Cost of each workload: shorter is better (log scale, relative to cellquery)'
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="-40 0 840 ${y}" font-family="system-ui, sans-serif" font-size="12" fill="#1e293b">
<title>${title}</title>
<rect x="-40" width="840" height="${y}" fill="#fff"/>
${text(20, 26, title, 'font-size="14" font-weight="600"')}
${parts.join('\n')}
</svg>
`
}
