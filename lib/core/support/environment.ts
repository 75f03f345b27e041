import { callEach, isFunction, noop } from './util.js'
import { invalid } from './validate.js'

/** Tells cellquery whether the app is on screen and connected. */
export interface Environment {
  readonly isVisible: () => boolean
  readonly isOnline: () => boolean
  /** Calls `onChange` after either answer changes, until the function that it returns is called. */
  readonly subscribe: (onChange: () => void) => () => void
}

/** Something that wants to know when the user or the network comes back. */
export interface EnvironmentListener {
  wake(reconnected: boolean): void
}

const listeners = /* @__PURE__ */ new Set<EnvironmentListener>()
/** What `setEnvironment` put in place of the page, if anything. */
let custom: Environment | undefined
let connect: () => () => void = connectToPage
let disconnect: () => void = noop

/** Whether the app is out of sight. Never so on a server. */
export function isHidden(): boolean {
  return custom ? !custom.isVisible() : globalThis.document?.visibilityState === 'hidden'
}

/** Whether the app is known to have no network. */
export function isOffline(): boolean {
  return custom ? !custom.isOnline() : globalThis.navigator?.onLine === false
}

/** Whether there is a user who can leave and come back, as there is not on a server. */
export function hasUser(): boolean {
  return !!(custom ?? globalThis.window)
}

function wakeAll(reconnected: boolean): void {
  if (reconnected || !isHidden()) callEach(listeners, (listener) => listener.wake(reconnected))
}

function connectToPage(): () => void {
  // A worker has no window, but hears `online` too.
  const window = globalThis.window ?? globalThis
  const { document } = globalThis
  const onEvent = ({ type }: Event): void => wakeAll(type === 'online')
  const toggle = (method: 'addEventListener' | 'removeEventListener'): void => {
    window[method]?.('focus', onEvent)
    window[method]?.('online', onEvent)
    document?.[method]('visibilitychange', onEvent)
  }
  toggle('addEventListener')
  return () => toggle('removeEventListener')
}

/** Starts telling `listener`. All listeners share one subscription, which ends with the last. */
export function watchEnvironment(listener: EnvironmentListener): void {
  if (listeners.size === 0) disconnect = connect()
  listeners.add(listener)
}

/** Stops telling `listener`. */
export function unwatchEnvironment(listener: EnvironmentListener): void {
  if (listeners.delete(listener) && listeners.size === 0) disconnect()
}

function connectToCustom(): () => void {
  let [wasOffline, wasHidden] = [isOffline(), isHidden()]
  const unsubscribe = custom!.subscribe(() => {
    const reconnected = wasOffline && !isOffline()
    // A call in which only the connection changed is no return of the user's.
    const focused = wasHidden || wasOffline === isOffline()
    ;[wasOffline, wasHidden] = [isOffline(), isHidden()]
    if (reconnected) wakeAll(true)
    if (focused) wakeAll(false)
  })
  return isFunction(unsubscribe) ? unsubscribe : invalid('environment', unsubscribe)
}

function switchTo(environment: Environment | undefined): void {
  if (listeners.size > 0) disconnect()
  disconnect = noop
  custom = environment
  connect = custom ? connectToCustom : connectToPage
  if (listeners.size > 0) disconnect = connect()
}

/** Replaces the page's focus and online signals for every instance. Returns what restores them. */
export function setEnvironment(environment: Environment): () => void {
  const { isVisible, isOnline, subscribe } = Object(environment) as Environment
  if (![isVisible, isOnline, subscribe].every(isFunction)) invalid('environment', environment)
  const before = custom
  switchTo(environment)
  return () => {
    if (custom === environment) switchTo(before)
  }
}
