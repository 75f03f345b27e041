import {
  computed,
  hasInjectionContext,
  inject,
  isProxy,
  toRaw,
  toValue,
  type ComputedRef,
  type InjectionKey,
  type MaybeRefOrGetter,
  type ObjectPlugin,
} from 'vue'
import { STORE } from '../core/cells/store.js'
import { createQuery } from '../core/create-query.js'
import type { Query } from '../core/query.js'
import { insist } from '../core/support/refuse.js'
import { checkOptions } from '../core/support/validate.js'
import {
  checkDefaults,
  resolveOptions,
  type BindingOptions,
  type ResolvedOptions,
} from '../signals/views/binding-options.js'
import { channelName, syncTabs } from '../signals/views/sync-tabs.js'

/** The options of `QueryPlugin`. All but `broadcast` are defaults for the app's composables. */
export interface QueryPluginOptions extends BindingOptions {
  /** The channel on which to sync tabs, or `false` for none. Default `'query'`. */
  readonly broadcast?: string | boolean | undefined
}

const DEFAULTS: InjectionKey<BindingOptions> = /* @__PURE__ */ Symbol.for('cellquery.vue')

/** Gives an app an instance, its own if none is given, and syncs it with other tabs. */
export const QueryPlugin: ObjectPlugin<[options?: QueryPluginOptions]> = {
  install(app, given = {}) {
    checkOptions(given, {})
    insist(
      !(STORE in given),
      'options',
      'the instance as an option: app.use(QueryPlugin, { query })',
    )
    const { broadcast, ...options } = given
    const defaults = { ...options, query: toRaw(options.query) ?? createQuery() }
    checkDefaults(defaults)
    const channel = channelName(broadcast)
    app.provide(DEFAULTS, defaults)
    // On a server, a channel would pass one visitor's data to the next.
    if (channel !== undefined && globalThis.window) app.onUnmount(syncTabs(defaults.query, channel))
  },
}

/** Checks a composable's options, and lays them over the plugin's. */
export function useOptions<Given extends BindingOptions>(
  options: MaybeRefOrGetter<Given | undefined>,
): ComputedRef<Given & ResolvedOptions> {
  const defaults = hasInjectionContext() ? inject(DEFAULTS, undefined) : undefined
  return computed(() => {
    const given = toValue(options)
    // Options in a `ref` or a `reactive` hand out a proxy of the instance.
    const raw = given && isProxy(given.query) ? { ...given, query: toRaw(given.query) } : given
    return resolveOptions(defaults, raw, 'Call this in setup, after app.use(QueryPlugin)')
  })
}

/** The instance that the plugin gave the app. Call it in `setup`. */
export function useQueryInstance(): Query {
  return useOptions(undefined).value.query
}
