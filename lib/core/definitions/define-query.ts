import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { ConsumerOptions, FetcherAdditional } from '../options.js'
import type { DefinedFetcher, DefinedKey, Typed } from '../query-key.js'
import { insist } from '../support/refuse.js'
import { isFunction } from '../support/util.js'
import { checkConsumerOptions, isString } from '../support/validate.js'
import { batchLoader } from './batch-loader.js'
import { argumentsOf, encodeArguments, isPlainObject, keyFor, prefixFor } from './key-format.js'
import { validateAnswer } from './schema.js'

type Awaitable<T> = T | PromiseLike<T>

/** Arguments with any of their fields, at any depth, left out. */
type Part<Args> = Args extends Date | readonly unknown[]
  ? Args
  : Args extends object
    ? { readonly [Name in keyof Args]?: Part<Args[Name]> }
    : Args

/** Selects keys of one definition, whose values are of type `T`. */
export interface KeyFamily<T = unknown> extends Typed<T> {
  readonly prefix: string
}

/** Makes the key for some arguments. */
export interface QueryDefinition<Args = void, T = unknown> {
  (...args: undefined extends Args ? [args?: Args] : [args: Args]): DefinedKey<T>
  /** Selects every key of this definition. */
  readonly all: KeyFamily<T>
  /** Selects the keys whose arguments include `partial`. */
  readonly matching: (partial: Part<Args>) => KeyFamily<T>
}

/** What `defineQuery` takes: `fetcher` or `fetchMany`, and any fetch or consumer option. */
export interface QueryDefinitionOptions<Args, Answer, T> extends Omit<
  ConsumerOptions<NoInfer<T>>,
  'fetcher' | 'expiration' | 'tags'
> {
  /** Loads the value for some arguments. */
  readonly fetcher?: ((args: Args, additional: FetcherAdditional) => Awaitable<Answer>) | undefined
  /** Loads several values in one request, and returns them in order. An `Error` fails its key alone. */
  readonly fetchMany?:
    | ((argsList: Args[], additional: FetcherAdditional) => Awaitable<readonly (Answer | Error)[]>)
    | undefined
  /** The most arguments in one call of `fetchMany`. Default `100`. */
  readonly maxBatch?: number | undefined
  /** A Standard Schema that each answer must pass. Its output is what is cached. */
  readonly schema?: StandardSchemaV1<unknown, T> | undefined
  /** Milliseconds for which a value is fresh. */
  readonly expiration?: ((item: NoInfer<T>, args: NoInfer<Args>) => number) | undefined
  /** Labels for selectors. */
  readonly tags?:
    | readonly string[]
    | ((item: NoInfer<T>, args: NoInfer<Args>) => readonly string[])
    | undefined
}

/** Defines a family of keys by a name, a way to load each from its arguments, and their options. */
export function defineQuery<Args = void, Answer = unknown, T = Answer>(
  name: string,
  options: QueryDefinitionOptions<Args, Answer, T>,
): QueryDefinition<Args, T> {
  const given = options as QueryDefinitionOptions<unknown, unknown, unknown>
  checkDefinition(name, given)
  const { fetcher, fetchMany, maxBatch = 100, schema, expiration, tags, ...rest } = given
  const prefix = prefixFor(name)
  const load = fetcher ?? batchLoader(fetchMany!, maxBatch)

  // Arguments are read back from the key. The caller's object may have changed by the time of a
  // refetch, and the answer would then be cached under the key of the old arguments.
  const shared: ConsumerOptions = {
    ...rest,
    expiration: undefined,
    tags: isFunction(tags) ? undefined : tags,
    fetcher(key: string, additional: FetcherAdditional): unknown {
      insist(key.startsWith(prefix), 'key', `one that the definition "${name}" has made`)
      const answer = load(argumentsOf(prefix, key), additional)
      return schema ? validateAnswer(schema, key, answer) : answer
    },
  }

  Object.assign(shared.fetcher!, { withOptions, isBatched: !fetcher } satisfies DefinedFetcher)

  function withOptions(key: string): DefinedKey {
    if (!expiration && !isFunction(tags)) return { key, options: shared }
    // Copying and then assigning is several times faster than one object literal.
    const own: { -readonly [Name in keyof ConsumerOptions]: ConsumerOptions[Name] } = { ...shared }
    if (expiration) own.expiration = (item) => expiration(item, argumentsOf(prefix, key))
    if (isFunction(tags)) own.tags = (item) => tags(item, argumentsOf(prefix, key))
    return { key, options: own }
  }

  function matching(partial: unknown): KeyFamily {
    const wanted = argumentsOf(prefix, keyFor(prefix, partial))
    const where = (key: string): boolean => includes(argumentsOf(prefix, key), wanted)
    return { prefix, where } as KeyFamily
  }

  const define = (args: unknown): DefinedKey => withOptions(keyFor(prefix, args))
  return Object.assign(define, { all: { prefix }, matching }) as unknown as QueryDefinition<Args, T>
}

/** Objects may have more fields than `partial`. Anything else, an array too, must be equal. */
function includes(args: unknown, partial: unknown): boolean {
  if (!isPlainObject(partial)) return encodeArguments(args) === encodeArguments(partial)
  const fields = isPlainObject(args) ? new Map(Object.entries(args)) : undefined
  return Object.entries(partial).every(([name, part]) => includes(fields?.get(name), part))
}

function checkDefinition(
  name: unknown,
  options: QueryDefinitionOptions<unknown, unknown, unknown>,
): void {
  insist(isString(name) && name !== '', 'name', 'a string that names the query, such as "issue"')
  insist(isPlainObject(options), 'options', 'an object with a fetcher or fetchMany')
  const { fetcher, fetchMany, maxBatch = 1, schema } = options
  insist(
    isFunction(fetcher ?? fetchMany) && !(fetcher && fetchMany),
    'fetcher',
    'either fetcher: (args, { signal }) => value, or fetchMany: (argsList, { signal }) => values',
  )
  insist(maxBatch >= 1 && Math.floor(maxBatch) === maxBatch, 'maxBatch', 'a count, 1 or more')
  insist(
    schema === undefined || isFunction(schema?.['~standard']?.validate),
    'schema',
    'a Standard Schema, such as one made with Zod, Valibot or ArkType',
  )
  checkConsumerOptions(options)
}
