import { Signal, signal, type ReadonlySignal } from '@preact/signals'
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks'
import type { Query } from '../core/query.js'
import type { AnyKey } from '../core/query-key.js'
import { isFunction } from '../core/support/util.js'
import { keyOf } from '../core/support/validate.js'
import {
  optionsChanged,
  withDefinition,
  type ResolvedOptions,
} from '../signals/views/binding-options.js'
import type { Members } from '../signals/views/follow.js'
import { toKey, type KeySource, type MaybeKey } from '../signals/views/key-source.js'
import { keepActive } from '../signals/views/while-watched.js'
import { useForwarded } from './use-forwarded.js'

/** A key, a signal of one, or a function that makes one. */
export type KeyInput<T = unknown> = MaybeKey<T> | ReadonlySignal<MaybeKey<T>> | (() => MaybeKey<T>)

interface Followed {
  readonly isLoading: ReadonlySignal<boolean>
}

function read(input: KeyInput): AnyKey | null {
  const key: unknown = input instanceof Signal ? input.value : isFunction(input) ? input() : input
  return toKey(key as MaybeKey)
}

/** Follows the key and options of the latest render, and keeps the key active while mounted. */
export function useKey<Options extends ResolvedOptions, Source extends Followed>(
  follow: (query: Query, key: KeySource, optionsFor: (key: AnyKey) => Options) => Source,
  key: KeyInput,
  options: Options,
): Members<Source> {
  // A bad key from a signal or a function throws when a field is read.
  const fixed = key instanceof Signal || isFunction(key) ? null : read(key)
  if (fixed !== null) keyOf(fixed)

  const latest = useRef(options)
  latest.current = options

  // Each instance has its own signal, so that the last one's resource never requests a new key.
  const { input, source } = useMemo(() => {
    const input = signal(key)
    const currentKey = (() => read(input.value)) as KeySource
    const source = follow(options.query, currentKey, (one) => withDefinition(one, latest.current))
    return { input, source }
  }, [options.query])
  input.value = key

  useLayoutEffect(() => keepActive(source), [source])

  const applied = useRef(options)
  useLayoutEffect(() => {
    if (applied.current !== options) optionsChanged(read(key), (applied.current = options))
  }, [options.refetchInterval, options.tags])

  return useForwarded(source)
}
