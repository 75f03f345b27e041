/** Makes an element. Strings among its children stay text. */
export function element(
  tag: string,
  properties: object,
  ...children: (Node | string)[]
): HTMLElement {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

/** An element of the page's frame, which is in server/layout.mjs. */
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T
}
