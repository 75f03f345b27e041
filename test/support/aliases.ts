import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('../../', import.meta.url))
const built = process.env.CELLQUERY_BUILT === '1'

/** Where each entry point is: in lib/, or with CELLQUERY_BUILT=1, in dist/. */
export const aliases = Object.fromEntries(
  readdirSync(`${root}lib`).map((folder) => [
    folder === 'core' ? 'cellquery' : `cellquery/${folder}`,
    built ? `${root}dist/esm/${folder}/index.js` : `${root}lib/${folder}/index.ts`,
  ]),
)
