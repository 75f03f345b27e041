import { storeOf } from '../../core/cells/store.js'
import type { Query } from '../../core/query.js'
import { noop } from '../../core/support/util.js'
import { invalid, isBoolean, isString } from '../../core/support/validate.js'

/** How many providers use each channel that one of them opened. */
const users = /* @__PURE__ */ new WeakMap<BroadcastChannel, number>()

/** The channel that a provider's `broadcast` option names, if any. */
export function channelName(broadcast: string | boolean = true): string | undefined {
  if (isString(broadcast)) return broadcast
  if (!isBoolean(broadcast)) invalid('channel', broadcast)
  return broadcast ? 'query' : undefined
}

/** Syncs an instance on its own channel, or else on one called `name`, until the result is called. */
export function syncTabs(query: Query, name: string): () => void {
  let channel = query.broadcast()
  if (!channel) {
    if (typeof BroadcastChannel === 'undefined') return noop
    users.set((channel = new BroadcastChannel(name)), 0)
    query.configure({ broadcast: channel })
  }
  const unsubscribe = query.subscribeBroadcast()
  if (!users.has(channel)) return unsubscribe

  users.set(channel, users.get(channel)! + 1)
  return () => {
    unsubscribe()
    users.set(channel, users.get(channel)! - 1)
    if (users.get(channel)) return
    channel.close()
    const store = storeOf(query)
    if (query.broadcast() === channel) store.settings = { ...store.settings, broadcast: undefined }
  }
}
