/** Each page's path, its name in the menu, and its entry file under pages/. */
export const PAGES = [
  { path: '/', name: 'React', entry: 'react.tsx' },
  { path: '/streamed', name: 'Server-rendered', entry: 'streamed.tsx' },
  { path: '/signals-react', name: 'React + signals', entry: 'signals-react.tsx' },
  { path: '/signals', name: 'Signals', entry: 'signals.ts' },
  { path: '/preact', name: 'Preact', entry: 'preact.tsx' },
  { path: '/vue', name: 'Vue', entry: 'vue.js' },
  { path: '/solid', name: 'Solid', entry: 'solid.jsx' },
  { path: '/solid2', name: 'Solid 2', entry: 'solid2.jsx' },
  { path: '/svelte', name: 'Svelte', entry: 'svelte.js' },
]

/** The path of a page's bundle. */
export function scriptOf(page) {
  return `/${page.entry.replace(/\..*/, '.js')}`
}

/** A page's HTML, up to where its app goes. */
export function pageStart(current) {
  const links = PAGES.map(
    ({ path, name }) =>
      `<a href="${path}"${path === current.path ? ' aria-current="page"' : ''}>${name}</a>`,
  )
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Issue board: ${current.name}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/style.css">
<header class="top"><h1><span>cellquery</span> issue board</h1><nav>${links.join('')}</nav></header>
<section class="controls" aria-label="Controls">
  <label>Latency
    <select id="latency" disabled>
      <option value="0">none</option>
      <option value="400">400 ms</option>
      <option value="2000">2 s</option>
    </select>
  </label>
  <label><input id="failing" type="checkbox" disabled> Fail requests</label>
  <label><input id="refusing" type="checkbox" disabled> Refuse writes</label>
  <label><input id="offline" type="checkbox"> Offline</label>
  <label><input id="live" type="checkbox" checked> Live updates</label>
  <button id="outside-edit">Move a card on the server</button>
  <a href="${current.path}" target="_blank">Open a second tab</a>
</section>
<section class="status-bar" aria-label="Status">
  <p role="status"><span id="connection"></span> <span id="waiting"></span></p>
  <button id="send-now" hidden>Send now</button>
  <ul id="failed" aria-label="Failed writes"></ul>
  <p id="toast" role="alert"></p>
</section>
<main>`
}
