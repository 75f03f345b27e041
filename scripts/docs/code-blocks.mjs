import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

/** What any example may use without declaring it: the issue tracker that docs/definitions.md defines. */
const GLOBALS = `
type Issue = { id: number; title: string; status: string }
type IssuePage = { items: Issue[]; next: string | null }
type Move = { id: number; status: string }
declare const api: {
  issue(id: number, signal: AbortSignal): Promise<Issue>
  issues(filter: object, signal: AbortSignal): Promise<Issue[]>
  users(ids: number[]): Promise<{ id: number; name: string }[]>
  move(change: Move, idempotencyKey?: string): Promise<Issue>
  rename(id: number, title: string): Promise<Issue>
  delete(id: number): Promise<void>
  token(): Promise<string>
  signOut(): Promise<void>
}
declare const query: import('cellquery').Query
declare const fetcher: import('cellquery').FetcherFunction
declare const issue: import('cellquery').QueryDefinition<number, Issue>
declare const issues: import('cellquery').QueryDefinition<{ status?: string }, Issue[]>
declare const move: import('cellquery').MutationDefinition<Move, Issue>
declare const userId: string
declare const baseUrl: string
declare function App(props: { query?: import('cellquery').Query }): import('react').ReactNode

// What docs/clients.md takes from an OpenAPI document and a tRPC server.
interface paths {
  '/issues/{id}': {
    get: {
      parameters: { path: { id: number } }
      responses: {
        200: { content: { 'application/json': Issue } }
        404: { content: { 'application/json': { message: string } } }
      }
    }
  }
}
function makeRouter(t: ReturnType<typeof import('@trpc/server').initTRPC.create>) {
  return t.router({ issue: t.procedure.input(Number).query(({ input }) => ({ id: input })) })
}
type AppRouter = ReturnType<typeof makeRouter>

// These are not installed here. The Next.js check type-checks the same calls in examples/next.
declare module 'next/*'
declare module '@vitejs/plugin-react'
`

const compilerOptions = {
  strict: true,
  noEmit: true,
  target: 'esnext',
  module: 'nodenext',
  allowImportingTsExtensions: true,
  jsx: 'react-jsx',
  types: ['node', 'vite/client'],
  skipLibCheck: true,
}

/**
 * Type-checks each ts and tsx block as a module of its own. A block whose first line names a file,
 * as in `// src/todos.ts`, can be imported by the others on its page. A `<!-- prelude ... -->` comment
 * holds declarations for the blocks after it on that page.
 */
export function checkCodeBlocks(pages) {
  // Inside the checkout, "cellquery" resolves through the package's own `exports` to dist/.
  mkdirSync('.cache', { recursive: true })
  const folder = mkdtempSync('.cache/docs-')
  const origins = new Map()

  for (const [index, page] of pages.entries()) {
    const text = readFileSync(page, 'utf8')
    let prelude = ''
    for (const match of text.matchAll(/^<!-- prelude\n(.*?)^-->|^```(tsx?)\n(.*?)^```/gms)) {
      const [, declarations, extension, code] = match
      if (declarations !== undefined) {
        prelude = declarations
        continue
      }
      const name = /^\/\/ (\w[\w/.-]*\.tsx?)\n/.exec(code)?.[1] ?? `${origins.size}.${extension}`
      const file = join(folder, String(index), name)
      mkdirSync(dirname(file), { recursive: true })
      // The prelude goes last, so that a line of the block keeps its number.
      writeFileSync(file, `${code}\n${prelude}\nexport {}\n`, { flag: 'wx' })
      origins.set(file, { page, line: text.slice(0, match.index).split('\n').length })
    }
  }

  writeFileSync(`${folder}/globals.ts`, GLOBALS)
  // By default every file here would be a module, and the globals would not be global.
  const options = { ...compilerOptions, moduleDetection: 'legacy' }
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions: options }))
  const tsc = ['node_modules/typescript/bin/tsc', '-p', folder, '--pretty', 'false']
  const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: 'utf8' })
  rmSync(folder, { recursive: true })

  const located = stdout.replaceAll(/^(\S+)\((\d+),\d+\)/gm, (place, file, line) => {
    const origin = origins.get(join(file))
    return origin ? `${origin.page}:${origin.line + Number(line)}` : place
  })
  return {
    summary: `${origins.size} code blocks type-check`,
    faults: status === 0 ? [] : [(located + stderr).trim() || 'The compiler did not finish'],
  }
}
