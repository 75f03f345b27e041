import { resetSetting } from '../core/extension.js'
import { createQuery, type Configuration, type Query } from '../core/index.js'
import { receiveStream } from '../ssr/rehydrate-stream.js'
import { queueName } from '../ssr/stream-format.js'

/** A queue of our own, so that a `rehydrateStream` elsewhere on the page does not take these values. */
export const QUEUE: string = /* @__PURE__ */ queueName('next')

/** Kept outside React, which throws a component's state away if it suspends before its first commit. */
let query: Query | undefined
let lastSettings: Configuration = {}

/**
 * The browser's one instance, brought in line with the provider's props. That happens in the render,
 * since a child may fetch with a new `context` before any effect has run.
 */
export function queryInBrowser(settings: Configuration): Query {
  if (query) {
    resetRemoved(query, settings)
    query.configure(settings)
  } else {
    query = createQuery(settings)
    receiveStream(query, QUEUE)
  }
  lastSettings = settings
  return query
}

/** `configure` ignores `undefined`, which would keep a signed-out user's `context` in use. */
function resetRemoved(instance: Query, settings: Configuration): void {
  for (const name of Object.keys(lastSettings) as (keyof Configuration)[]) {
    if (lastSettings[name] !== undefined && settings[name] === undefined)
      resetSetting(instance, name)
  }
}
