import { mount as mountComponent, unmount } from 'svelte'
import Page from './Page.svelte'

export * as core from 'cellquery'
export const traits = { suspends: false, afterForget: 'keeps', waitsOnNull: true }

export function mount(target, page) {
  let state = $state.raw(page.state)
  const component = mountComponent(Page, { target, props: { page, getState: () => state } })
  return { setState: (next) => (state = next), unmount: () => void unmount(component) }
}
