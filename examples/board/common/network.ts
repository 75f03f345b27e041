// The offline switch. A real app needs none of this: cellquery follows the browser's connection.
import { signal } from '@preact/signals-core'
import { setEnvironment } from 'cellquery'

// Kept in storage, so that it holds for every tab and through a reload, as a real outage does.
const readSwitch = (): boolean => localStorage.getItem('offline') === 'true'

export const isSwitchedOff = signal(false)
export const isOnline = signal(true)
const changes = new EventTarget()

function update(): void {
  const wasOnline = isOnline.value
  isSwitchedOff.value = readSwitch()
  isOnline.value = navigator.onLine && !readSwitch()
  if (isOnline.value !== wasOnline) changes.dispatchEvent(new Event('change'))
}

export function setOffline(offline: boolean): void {
  localStorage.setItem('offline', String(offline))
  update()
}

export const switchedFetch: typeof fetch = (...args) =>
  readSwitch() ? Promise.reject(new TypeError('You are offline.')) : fetch(...args)

update()
for (const type of ['storage', 'online', 'offline']) addEventListener(type, update)

setEnvironment({
  isVisible: () => !document.hidden,
  isOnline: () => isOnline.peek(),
  subscribe(onChange) {
    const listening = new AbortController()
    const { signal } = listening
    changes.addEventListener('change', onChange, { signal })
    document.addEventListener('visibilitychange', onChange, { signal })
    return () => listening.abort()
  },
})
