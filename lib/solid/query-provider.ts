import {
  createComponent,
  createContext,
  createMemo,
  splitProps,
  untrack,
  useContext,
  type Accessor,
  type JSX,
} from 'solid-js'
import { createQuery } from '../core/create-query.js'
import type { Query } from '../core/query.js'
import { resolveOptions, type ResolvedOptions } from '../signals/views/binding-options.js'
import { checkResourceOptions, type QueryResourceOptions } from './options.js'

/** The props of `QueryProvider`. The options among them are defaults for the resources below. */
export interface QueryProviderProps extends QueryResourceOptions {
  readonly children?: JSX.Element
}

/** A resource's options, laid over the provider's. */
export type Settings = QueryResourceOptions & ResolvedOptions

const Context = /* @__PURE__ */ createContext<Accessor<Settings>>()

const REMEDY = 'Add a <QueryProvider>'

/** A memo whose first error reaches the caller. A plain one would tell a boundary and be empty. */
export function createChecked<T>(compute: () => T): Accessor<T> {
  return createMemo(compute, untrack(compute))
}

/** Lays `options` over the provider's. Getters on either side are followed. */
export function useSettings(options?: QueryResourceOptions): Accessor<Settings> {
  const defaults = useContext(Context)
  return createChecked(() => {
    checkResourceOptions(options)
    return resolveOptions(defaults?.(), options, REMEDY)
  })
}

/** Gives the resources below an instance, its own if none is given, and default options. */
export function QueryProvider(props: QueryProviderProps): JSX.Element {
  const [, options] = splitProps(props, ['children'])
  let own: Query | undefined
  return createComponent(Context.Provider, {
    value: createChecked(() => {
      checkResourceOptions(options)
      return { ...options, query: options.query ?? (own ??= createQuery()) }
    }),
    get children() {
      return props.children
    },
  })
}

/** The instance of the nearest `QueryProvider`. */
export function useQueryInstance(): Query {
  return resolveOptions(useContext(Context)?.(), undefined, REMEDY).query
}
