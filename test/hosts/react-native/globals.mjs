// Turns a bare JavaScript context into the leanest React Native that cellquery supports.
import { AbortController, AbortSignal } from 'abort-controller/dist/abort-controller.js'

/** As in older React Native: `append`, iteration and `toString` work, and the rest throws. */
class URLSearchParams {
  #pairs
  constructor(fields = {}) {
    this.#pairs = Object.entries(fields)
  }
  append(name, value) {
    this.#pairs.push([name, value])
  }
  [Symbol.iterator]() {
    return this.#pairs.values()
  }
  toString() {
    return this.#pairs.map((pair) => pair.map(encodeURIComponent).join('=')).join('&')
  }
}
for (const method of ['delete', 'get', 'getAll', 'has', 'set', 'sort']) {
  URLSearchParams.prototype[method] = () => {
    throw new Error(`URLSearchParams.${method} is not implemented`)
  }
}

delete globalThis.WeakRef
delete globalThis.FinalizationRegistry
Object.assign(globalThis, {
  window: globalThis,
  self: globalThis,
  global: globalThis,
  navigator: { product: 'ReactNative' },
  IS_REACT_NATIVE_TEST_ENVIRONMENT: true,
  AbortController,
  AbortSignal,
  URLSearchParams,
})
