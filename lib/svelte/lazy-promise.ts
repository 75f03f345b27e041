/** A promise that calls `start` when something first waits for its outcome, as `await` does. */
export function lazyPromise<T>(start: () => Promise<T>): Promise<T> {
  let started: Promise<T> | undefined
  const run = (): Promise<T> => (started ??= start())
  return {
    [Symbol.toStringTag]: 'Promise',
    // oxlint-disable-next-line unicorn/no-thenable -- being one is the point
    then(onValue, onError) {
      const chain = () => run().then(onValue, onError)
      // `then(null, handler)` is how Svelte's server renderer silences a promise that it drops.
      return onValue ? chain() : lazyPromise(chain)
    },
    catch: (onError) => run().catch(onError),
    finally: (onEnd) => run().finally(onEnd),
  }
}
