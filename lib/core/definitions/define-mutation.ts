import type { FetcherAdditional, Options } from '../options.js'
import type { KeyLike } from '../query-key.js'
import { insist } from '../support/refuse.js'
import { isFunction } from '../support/util.js'
import { checkOptions, isSelector, isString } from '../support/validate.js'
import type { Selector } from '../writes/selectors.js'
import type { KeyFamily } from './define-query.js'
import { isPlainObject } from './key-format.js'

/** The second argument of a mutation's `send`. */
export interface SendAdditional extends FetcherAdditional {
  /** Names this call, and is the same for each of its attempts. */
  readonly idempotencyKey: string
}

/** A selector that says nothing of the type of its keys' values. */
type UntypedSelector = RegExp | { readonly tags: readonly string[] } | ((key: string) => boolean)

/** Applies a pure updater to each matching key that has a value. */
export type EditFunction = <T = unknown>(
  target: KeyLike<T> | readonly KeyLike<T>[] | KeyFamily<T> | UntypedSelector,
  updater: (value: T) => NoInfer<T>,
) => void

/** What `defineMutation` takes. */
export interface MutationDefinitionOptions<Args, T> extends Pick<Options, 'retry' | 'retryDelay'> {
  /** Makes the request. */
  readonly send: (args: Args, additional: SendAdditional) => T | PromiseLike<T>
  /** The edits to show at once. They are stored if the call succeeds, and go if it fails. */
  readonly optimistic?: ((edit: EditFunction, args: Args) => void) | undefined
  /** Further edits to store on success, from the result. */
  readonly confirm?: ((edit: EditFunction, result: T, args: Args) => void) | undefined
  /** The keys to invalidate on success, or a function that gives them. */
  readonly invalidate?:
    | Exclude<Selector, (key: string) => boolean>
    | ((result: T, args: Args) => Selector | undefined)
    | undefined
  /** Calls with the same scope, of any definition, are sent one after another. */
  readonly scope?: string | ((args: Args) => string | undefined) | undefined
  /** For `cellquery/offline`: the version of the argument's shape. Default `1`. */
  readonly version?: number | undefined
  /** For `cellquery/offline`: brings the argument of a call stored by an older version up to date. */
  readonly migrate?: ((args: unknown, from: number) => NoInfer<Args>) | undefined
}

/** A write, to be run with `createMutation` or a binding's equivalent. */
export interface MutationDefinition<Args = void, T = unknown> extends MutationDefinitionOptions<
  Args,
  T
> {
  readonly name: string
}

/** A definition whose types do not matter. */
export type AnyMutation = MutationDefinition<unknown, unknown>

/** Defines a write once: how to send it, and what it does to the cache. */
export function defineMutation<Args = void, T = unknown>(
  name: string,
  options: MutationDefinitionOptions<Args, T>,
): MutationDefinition<Args, T> {
  insist(isString(name) && name !== '', 'name', 'a string that names the mutation, such as "move"')
  insist(isPlainObject(options as unknown), 'options', 'an object with a send function')
  const { send, invalidate, scope, retry, retryDelay, version = 1 } = options
  insist(isFunction(send), 'send', 'a function (args, { signal, idempotencyKey }) => result')
  for (const option of ['optimistic', 'confirm', 'migrate'] as const) {
    insist(options[option] === undefined || isFunction(options[option]), option, 'a function')
  }
  insist(
    invalidate === undefined || isSelector(invalidate),
    'invalidate',
    'a selector, such as issues.all, or a function (result, args) => selector',
  )
  insist(
    scope === undefined || isString(scope) || isFunction(scope),
    'scope',
    'a string, or a function (args) => string',
  )
  insist(Number.isSafeInteger(version) && version >= 1, 'version', 'a whole number, 1 or more')
  checkOptions({ retry, retryDelay })
  return { ...options, name }
}

/** Tells what `defineMutation` returns from other values. */
export function isMutationDefinition(value: unknown): value is AnyMutation {
  const { name, send } = Object(value) as Partial<AnyMutation>
  return isString(name) && isFunction(send)
}

/** The queue in which a call waits its turn, if any. */
export function scopeOf({ scope }: AnyMutation, args: unknown): string | undefined {
  const name = isFunction(scope) ? scope(args) : scope
  insist(name === undefined || isString(name), 'scope', 'a function that returns a string')
  return name
}
