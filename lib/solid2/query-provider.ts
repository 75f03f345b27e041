import {
  createComponent,
  createContext,
  createMemo,
  getOwner,
  untrack,
  useContext,
  type Accessor,
  type Element,
} from 'solid-js'
import { createQuery } from '../core/create-query.js'
import type { Query } from '../core/query.js'
import { insist } from '../core/support/refuse.js'
import { checkConsumerOptions, isBoolean } from '../core/support/validate.js'
import {
  resolveOptions,
  type BindingOptions,
  type ResolvedOptions,
} from '../signals/views/binding-options.js'
import { checkSolidVersion, ifReady } from './runtime.js'

/** The options of `createQueryResource`, and the defaults that `QueryProvider` takes. */
export interface QueryResourceOptions<T = unknown> extends BindingOptions<T> {
  /** On the server, hold the stream back until this resource has loaded. Default `false`. */
  readonly deferStream?: boolean | undefined
}

/** The props of `QueryProvider`. The options among them are defaults for the resources below. */
export interface QueryProviderProps extends QueryResourceOptions {
  readonly children?: Element
}

/** A resource's options, laid over the provider's. */
export type Settings = QueryResourceOptions & ResolvedOptions

const Context = /* @__PURE__ */ createContext<Accessor<QueryResourceOptions> | null>(null)

function checkOptions(options: QueryResourceOptions | undefined): void {
  checkConsumerOptions(options)
  insist(isBoolean(options?.deferStream ?? false), 'deferStream', 'true or false')
}

/** Gives a function that lays `options` over the provider's. Getters on either side are followed. */
export function useSettings(options?: QueryResourceOptions): Accessor<Settings> {
  checkSolidVersion()
  const defaults = getOwner() && useContext(Context)
  const settings = (): Settings => {
    checkOptions(options)
    return resolveOptions(defaults?.(), options, 'Add a <QueryProvider>')
  }
  // A memo would keep a mistake in the options to itself until it is read.
  ifReady(settings)
  return settings
}

/** Gives the resources below an instance, its own if none is given, and default options. */
export function QueryProvider(props: QueryProviderProps): Element {
  checkSolidVersion()
  let own: Query | undefined
  return createComponent(Context, {
    value: createMemo(() => {
      // Reading `children` would render them.
      const names = Object.keys(props).filter((name) => name !== 'children')
      const options: QueryResourceOptions = Object.fromEntries(
        names.map((name) => [name, props[name as keyof QueryResourceOptions]]),
      )
      checkOptions(options)
      return { ...options, query: options.query ?? (own ??= createQuery()) }
    }),
    get children() {
      return props.children
    },
  })
}

/** The instance of the nearest `QueryProvider`. */
export function useQueryInstance(): Query {
  return untrack(useSettings()).query
}
