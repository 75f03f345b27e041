/** What to pass for an argument or option. Only development builds hold this text. */
export function adviceFor(name: string, value: unknown): string {
  const flag = 'true or false'
  const callback = 'a function'
  const time = 'a number of milliseconds, 0 or more'
  const cache = 'an object with get, set, delete and keys, such as a Map'
  const selector =
    'a key, an array of keys, a RegExp, { prefix }, { tags } or a function from a key to a boolean'
  const expected: Record<string, string> = {
    key: 'a string, such as "/api/users/1"',
    keys: 'a string or an array of strings',
    options: 'an object',
    query: 'the object that createQuery() returns',
    fetcher: 'a function (key, { signal }) => value',
    expiration: 'a function that returns milliseconds, such as () => 5000',
    stale: flag,
    removeOnError: flag,
    fresh: flag,
    structuralSharing: flag,
    retry: 'a count, 0 or more, or a function (failures, error) => boolean',
    retryDelay: `${time}, or a function (failures, error) => milliseconds`,
    tags: 'an array of strings, or a function that returns one',
    signal: 'an AbortSignal',
    optimistic: 'a function (current) => guess',
    invalidate: selector,
    selector,
    itemsCache: cache,
    resolversCache: cache,
    events: 'an EventTarget',
    broadcast: 'a BroadcastChannel',
    environment:
      '{ isVisible, isOnline, subscribe }: three functions, of which subscribe returns what unsubscribes',
    gcTime: time,
    channel: 'the name of a BroadcastChannel, or false, as the broadcast prop',
    maxEntries: 'a count, 0 or more',
    item: 'a value that is not a promise; await it first, or use mutate()',
    type: '"items" or "resolvers"',
    event: 'the name of an event, such as "resolved"',
    listener: callback,
    fn: callback,
    mutation: callback,
    select: callback,
    isEqual: callback,
    next: callback,
    filter: callback,
    onError: callback,
    params:
      'a URLSearchParams, or an object of strings, numbers, booleans, null, Dates or arrays of them',
    refetchOnFocus: flag,
    refetchOnConnect: flag,
    keepPrevious: flag,
    clearOnForget: flag,
    ignoreTransitionContext: flag,
    transition: flag,
    focusInterval: time,
    refetchInterval: `${time}, or a function (value) => milliseconds`,
    refetchWhileHidden: flag,
  }
  const got =
    typeof value === 'string'
      ? JSON.stringify(value)
      : Object(value) === value
        ? Object.prototype.toString.call(value)
        : String(value)
  const advice = `${expected[name] ? `: pass ${expected[name]}` : ''} (got ${got})`
  if (typeof value === 'function' && 'matching' in value) {
    return `${advice}. Call the definition, as in issue(7), or select all its keys with issue.all`
  }
  return name === 'key' && (value === null || value === undefined)
    ? `${advice}. To wait for a key, give null to useQueryState or createResource`
    : advice
}
