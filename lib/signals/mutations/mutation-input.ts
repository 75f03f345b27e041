import {
  isMutationDefinition,
  type AnyMutation,
  type MutationDefinition,
} from '../../core/definitions/define-mutation.js'
import { insist } from '../../core/support/refuse.js'
import { isFunction } from '../../core/support/util.js'

/** What a binding's `useMutation` takes: a definition, or only the function that sends. */
export type MutationInput<Args, T> =
  | MutationDefinition<Args, T>
  | MutationDefinition<Args, T>['send']

/** Checks a mutation. A function becomes a definition with no name. */
export function definitionOf(mutation: unknown): AnyMutation {
  const definition = isFunction(mutation) ? { name: '', send: mutation } : mutation
  insist(isMutationDefinition(definition), 'mutation', 'what defineMutation returns, or a function')
  return definition as AnyMutation
}
