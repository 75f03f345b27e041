import { hash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { relative } from 'node:path'
import { BaseSequencer } from 'vitest/node'

function groupOf({ moduleId }) {
  const source = readFileSync(moduleId, 'utf8')
  if (/@vitest-environment +happy-dom/.test(source)) return 2
  // The compilers fill the heap, which would slow down each later test that collects garbage.
  return source.includes('compilers.mjs') ? 1 : 0
}

/** Runs files of one environment in a row, since a worker is replaced whenever that changes. */
export class ByEnvironment extends BaseSequencer {
  async sort(files) {
    const groups = new Map(files.map((file) => [file, groupOf(file)]))
    const sorted = await super.sort(files)
    // Vitest leaves shuffling to a custom sequencer. `--sequence.seed=7` asks for it.
    const { seed } = this.ctx.config.sequence
    if (seed !== undefined) {
      const rank = ({ moduleId }) => hash('sha1', seed + relative(this.ctx.config.root, moduleId))
      sorted.sort((a, b) => rank(a).localeCompare(rank(b)))
    }
    return sorted.sort((a, b) => groups.get(a) - groups.get(b))
  }
}
