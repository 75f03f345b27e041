// What a binding supplies to run the suite: one component, and the ways in which it differs.

/** What the suite reads of one key. Use getters, so that the framework tracks each read. */
export interface Reader {
  /** With `suspends`, reading this suspends or throws as the binding does. */
  readonly data: unknown
  readonly error: unknown
  /** Not read with `suspends`. */
  readonly isLoading?: boolean
  readonly isRefetching: boolean
  readonly isMutating: boolean
  readonly isPlaceholder: boolean
  readonly failureCount: number
  readonly refetch: () => Promise<unknown>
  readonly mutate: (value: unknown, options?: object) => Promise<unknown>
  readonly forget: () => Promise<void>
}

/** The binding's runner for a mutation, with getters too. */
export interface Mutation {
  readonly mutate: (args: unknown) => Promise<unknown>
  readonly reset: () => void
  readonly data: unknown
  readonly error: unknown
  readonly variables: unknown
  readonly isMutating: boolean
}

/** The component to mount, under the binding's provider. */
export interface Page {
  readonly query: object
  /** The first value of the component's own state, which is replaced whole. */
  readonly state: object
  /** One reader for each, whose key follows the state. The number never changes. */
  readonly keys: readonly ((state: object) => unknown)[]
  /** The options of every reader. */
  readonly options: object | undefined
  /** A definition to make a runner for, if any. */
  readonly mutation: object | undefined
  /** Gives the component's text. Call it where the framework tracks what it reads. */
  readonly render: (readers: Reader[], state: object, mutation: Mutation | undefined) => string
}

export interface Adapter {
  /** `export * as core from 'cellquery'`: a compiled adapter has its own copy of the library. */
  readonly core: typeof import('cellquery')
  readonly traits: {
    /** The component sits in boundaries, which show `loading` and `error: <message>`. */
    readonly suspends: boolean
    /** What a mounted reader does with its value when the key is forgotten. */
    readonly afterForget: 'keeps' | 'empties'
    /** A `null` key waits. Otherwise it is refused. */
    readonly waitsOnNull: boolean
    /**
     * The framework shows no fallback for a key that has already been on screen. So an error stays
     * up during a retry, and after `clear` the data is `undefined` until it has loaded.
     */
    readonly keepsFallbackAway?: boolean
  }
  readonly mount: (
    target: HTMLElement,
    page: Page,
  ) => {
    readonly setState: (state: object) => void
    /** Resets the error boundary. Only with `suspends`. */
    readonly reset?: () => void
    readonly unmount: () => void
  }
  /** Wraps each step of a test, for a framework whose work takes more than microtasks. */
  readonly act?: (step: () => Promise<void>) => Promise<void>
}
