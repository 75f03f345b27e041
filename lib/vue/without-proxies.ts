import { isProxy, toRaw } from 'vue'
import { isPlainObject } from '../core/definitions/key-format.js'

type Container = unknown[] | Record<string, unknown> | Map<unknown, unknown> | Set<unknown>

function isContainer(value: unknown): value is Container {
  if (Array.isArray(value) || isPlainObject(value)) return true
  const prototype: unknown = value && Object.getPrototypeOf(value)
  return prototype === Map.prototype || prototype === Set.prototype
}

function partsOf(container: Container): unknown[] {
  if (container instanceof Map) return [...container.keys(), ...container.values()]
  return container instanceof Set ? [...container] : Object.values(container)
}

/** The proxies in `root`, and every container from which one can be reached. */
function holdersOfProxies(root: unknown): Set<unknown> {
  const parents = new Map<unknown, unknown[]>([[root, []]])
  // Both loops also visit what they add, which copes with cycles and with any depth.
  for (const value of parents.keys()) {
    if (!isContainer(value)) continue
    for (const part of partsOf(value)) {
      if (typeof part !== 'object' || !part) continue
      if (!parents.get(part)?.push(value)) parents.set(part, [value])
    }
  }
  const holders = new Set([...parents.keys()].filter(isProxy))
  for (const value of holders) for (const parent of parents.get(value)!) holders.add(parent)
  return holders
}

/**
 * `value` as it is now, with a copy in place of each `reactive` proxy. Otherwise the next keystroke
 * in a form would change what was saved from it. Parts that hold no proxy keep their identity.
 */
export function withoutProxies<T>(value: T): T {
  if (typeof value !== 'object' || !value) return value
  const copies = new Map<unknown, unknown>()
  for (const holder of holdersOfProxies(value)) copies.set(holder, blankFor(holder))
  const copyOf = (part: unknown): unknown => copies.get(part) ?? part

  for (const [holder, copy] of copies) {
    if (!isContainer(holder)) continue
    if (holder instanceof Map) {
      holder.forEach((part, name) => (copy as typeof holder).set(copyOf(name), copyOf(part)))
    } else if (holder instanceof Set) {
      holder.forEach((part) => (copy as typeof holder).add(copyOf(part)))
    } else {
      const fields = copy as Record<string, unknown>
      for (const name of Object.keys(fields)) fields[name] = copyOf(fields[name])
    }
  }
  return copyOf(value) as T
}

/** What stands for `holder` in the copy. An instance of a class cannot be copied, only unwrapped. */
function blankFor(holder: unknown): unknown {
  if (!isContainer(holder)) return toRaw(holder)
  if (holder instanceof Map) return new Map()
  if (holder instanceof Set) return new Set()
  return Array.isArray(holder) ? holder.slice() : { ...holder }
}
