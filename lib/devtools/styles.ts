import { h } from './dom.js'
import { ROW_HEIGHT } from './windowed-list.js'

const DARK = `
  color-scheme: dark;
  --back: #16181d; --raised: #1e2128; --line: #323743; --hover: #22262f; --chosen: #232f4a;
  --text: #e4e7ee; --dim: #a0a8b8; --accent: #8fb0ff;
  --green: #63d297; --amber: #e9b959; --blue: #78b7ff; --purple: #c9a2ff; --red: #ff9191;`

const styles = (): string => `
:host { all: initial !important; display: contents !important }
* { box-sizing: border-box; margin: 0 }
[hidden] { display: none !important }
.root {
  display: contents; direction: ltr; color-scheme: light; color: var(--text);
  font: 12px/1.4 Inter, system-ui, sans-serif; font-variant-numeric: tabular-nums;
  --mono: 12px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
  --back: #fff; --raised: #f6f7f9; --line: #dde1e8; --hover: #f3f5f8; --chosen: #e9efff;
  --text: #1b2029; --dim: #596273; --accent: #2b55cc;
  --green: #116b3c; --amber: #825200; --blue: #105cb6; --purple: #7337c4; --red: #b3212b;
}
.root[data-theme=dark] { ${DARK} }
@media (prefers-color-scheme: dark) { .root[data-theme=auto] { ${DARK} } }
@media print { .root { display: none } }

:where(.row, [data-status]) { --tone: var(--dim) }
[data-status=fresh], [data-event=resolved], [data-event=hydrated] { --tone: var(--green) }
[data-status=stale], [data-status=retrying], [data-status=paused], [data-event=invalidated] { --tone: var(--amber) }
[data-status=fetching], [data-status=waiting], [data-event=refetching] { --tone: var(--blue) }
[data-status=mutating], [data-status=pending], [data-event^=mutat] { --tone: var(--purple) }
[data-status=failed], [data-event=error] { --tone: var(--red) }

button, input {
  font: inherit; color: inherit; background: var(--back); height: 26px; padding: 0 10px;
  border: 1px solid var(--line); border-radius: 6px; white-space: nowrap;
}
button { cursor: pointer; flex: none }
button:hover { border-color: var(--dim) }
button[aria-disabled=true] { opacity: .45; cursor: default; border-color: var(--line) }
input { flex: 1 1 100px; min-width: 0; max-width: 240px }
input::placeholder { color: var(--dim) }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -1px }
.brand { display: flex; align-items: center; gap: 7px; font-size: 13px; font-weight: 650 }
.brand::before { content: ""; width: 12px; height: 12px; border: 3px solid var(--accent); border-radius: 4px; box-sizing: border-box }
.launcher, .frame { position: fixed; z-index: 2147483000 }
.launcher { right: 16px; bottom: 16px; height: 34px; padding: 0 14px; border-radius: 17px; box-shadow: 0 2px 10px #0003 }

.frame {
  inset: auto 0 0; max-height: 100%; display: flex; flex-direction: column;
  background: var(--back); border-top: 1px solid var(--line); box-shadow: 0 -4px 20px #0002;
}
.resize-handle { position: absolute; inset: -4px 0 auto; height: 8px; cursor: ns-resize; touch-action: none }
.top { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 8px; padding: 8px 12px; background: var(--raised); border-bottom: 1px solid var(--line) }
.top .brand { margin-right: 8px }
.end { margin-left: auto }
.chips, .actions { display: flex; flex-wrap: wrap; gap: 4px }
.chip { border-radius: 13px }
.chip::before { content: ""; display: inline-block; width: 7px; height: 7px; margin-right: 6px; border-radius: 50%; background: var(--tone) }
.chip[aria-pressed=true] { border-color: var(--tone); background: color-mix(in srgb, var(--tone) 16%, var(--back)) }

.panes { flex: 1; min-height: 0; display: grid; grid-template: "keys details writes" minmax(0, 1fr) "keys details events" minmax(0, 1fr) / minmax(0, 9fr) minmax(0, 8fr) minmax(0, 8fr); gap: 1px; background: var(--line) }
.pane:has(> .keys) { grid-area: keys }
.pane:has(> .writes) { grid-area: writes }
.pane:has(> .events) { grid-area: events }
.details { grid-area: details }
.pane, .content { position: relative; display: flex; flex-direction: column; min-height: 0; background: var(--back) }
.content { flex: 1; overflow: auto }
.bar { flex: none; display: flex; align-items: center; gap: 6px; min-height: 39px; padding: 6px 12px; border-bottom: 1px solid var(--line) }
.bar > span.end, .count, .time, .tags, dt, .hint { color: var(--dim) }
h2 { font-size: 12px; font-weight: 650 }
.hint { position: absolute; inset: 55% 12px auto; text-align: center; pointer-events: none }
.details .bar { flex-wrap: wrap }
.details h2 { flex: 1 1 100px; max-height: 44px; overflow: auto; white-space: pre-wrap; overflow-wrap: anywhere }
dl { flex: none; display: flex; flex-wrap: wrap; gap: 2px 16px; max-height: 72px; overflow: auto; padding: 7px 12px; border-bottom: 1px solid var(--line) }
dl div { display: flex; gap: 5px }
dd { overflow-wrap: anywhere }

.list { flex: 1; min-height: ${2 * ROW_HEIGHT}px; overflow: auto; overflow-anchor: none; overscroll-behavior: contain; scrollbar-width: thin; contain: strict }
.list:focus-visible { outline-offset: -2px }
.sheet { position: relative }
.row { position: absolute; left: 0; right: 0; height: ${ROW_HEIGHT}px; display: flex; align-items: center; gap: 8px; padding: 0 12px; cursor: default }
.row > span { white-space: pre; overflow: hidden; text-overflow: ellipsis; max-height: 18px; line-height: 18px }
.row:hover { background: var(--hover) }
.row[aria-selected=true] { background: var(--chosen); box-shadow: inset 2px 0 var(--accent) }
.list:focus-visible .row[aria-selected=true] { outline: 2px solid var(--accent); outline-offset: -2px }
.key, .tree .row { font: var(--mono) }
.key { flex: 1; unicode-bidi: isolate }
.status { flex: none; width: 68px; line-height: 18px; border-radius: 4px; text-align: center; font-size: 11px; font-weight: 600; color: var(--tone); background: color-mix(in srgb, var(--tone) 12%, transparent) }
.tags { max-width: 25% }
.time { flex: none }
.keys .time { min-width: 52px; text-align: right }
[data-group=member] { padding-left: 26px }
.row:is([data-group=open], [data-group=closed]) { gap: 0; cursor: pointer }
:is([data-group=open], [data-group=closed]) .key { font-weight: 700 }
:is([data-group=open], [data-group=closed]) .status { width: 14px; text-align: left; background: none }
[data-group=open] .status::before { content: "▾" / "" }
[data-group=closed] .status::before { content: "▸" / "" }
.event { flex: none; width: 78px; color: var(--tone); font-weight: 600 }

.tree .row { gap: 0; padding-left: calc(var(--level) * 14px - 4px) }
.tree .row::before { content: ""; flex: none; width: 14px; color: var(--dim) }
.tree [aria-expanded], .tree [data-type=more] { cursor: pointer }
.tree [aria-expanded=false]::before { content: "▸" / "" }
.tree [aria-expanded=true]::before { content: "▾" / "" }
.label { flex: none; max-width: 50% }
.label:not(:empty)::after { content: ": "; color: var(--dim) }
.text { color: var(--dim) }
[data-type=string] .text { color: var(--green) }
[data-type=number] .text, [data-type=bigint] .text { color: var(--blue) }
[data-type=boolean] .text { color: var(--purple) }
[data-type=more] .text { color: var(--accent); text-decoration: underline }

@media (max-width: 960px) {
  .panes { grid-template: "keys details" minmax(0, 3fr) "writes events" minmax(92px, 2fr) / minmax(0, 1fr) minmax(0, 1fr) }
  .chips { order: 1; width: 100% }
}
@media (max-width: 600px) {
  .panes { grid-template: "keys" 200px "details" 300px "writes" 150px "events" 200px / minmax(0, 1fr); overflow: auto }
  .list { overscroll-behavior: auto }
  input { flex-basis: 60px }
}
@media (forced-colors: active) {
  .row[aria-selected=true], .chip[aria-pressed=true] { outline: 2px solid Highlight; outline-offset: -2px }
}`

/** Styles a shadow root. A constructed sheet needs no nonce under a Content Security Policy. */
export function addStyles(shadow: ShadowRoot): void {
  // A sheet serves only the document whose window made it, which may be an iframe's.
  const view = shadow.ownerDocument.defaultView
  if (view && shadow.adoptedStyleSheets) {
    const sheet = new view.CSSStyleSheet()
    sheet.replaceSync(styles())
    shadow.adoptedStyleSheets = [sheet]
  } else shadow.append(h('style', {}, styles()))
}
