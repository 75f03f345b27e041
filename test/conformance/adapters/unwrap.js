/** A view of `fields` whose every property is read through `read`, when it is asked for. */
export function unwrap(fields, read) {
  return new Proxy({}, { get: (_, name) => read(fields[name], name) })
}
