/** A view of `fields` whose every property is read through `read`, when it is asked for. */
export function unwrap(fields, read) {
  return new Proxy({}, { get: (_, name) => read(fields[name], name) })
}

const ACTIONS = ['refetch', 'mutate', 'forget', 'reset']

/** Reads one of Solid's fields, where accessors and actions are both functions. */
export const readAccessor = (field, name) => (ACTIONS.includes(name) ? field : field())
