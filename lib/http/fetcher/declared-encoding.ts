import type { MediaType } from './media-type.js'

/** How far into a document HTML and CSS look for its encoding. */
const PRESCAN_BYTES = 1024

/** A comment, or a tag with its name and attributes. A quoted value may contain `>`. */
const MARKUP = /<!(?=--).*?(?:-->|$)|<([a-z][^\s/>]*)((?:=\s*"[^"]*"|=\s*'[^']*'|[^>])*)(>?)/gis
const ATTRIBUTE = /([^\s/=]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g

/** The encodings that an HTML, XML or CSS document names for itself, the one to prefer first. */
export function declaredLabels(bytes: Uint8Array, { essence }: MediaType): string[] {
  const start = String.fromCharCode(...bytes.subarray(0, PRESCAN_BYTES))
  const inXml = /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w:.-]+)/.exec(start)?.[1]
  let labels: (string | undefined)[] = []
  if (essence === 'text/html') labels = [...metaLabels(start), inXml]
  else if (essence === 'text/css') labels = [/^@charset "([^"]*)";/.exec(start)?.[1]]
  else if (essence.endsWith('xml')) labels = [inXml]
  return labels.filter((label) => label !== undefined)
}

function* metaLabels(html: string): Generator<string | undefined> {
  for (const [, tag, text = '', end] of html.matchAll(MARKUP)) {
    if (tag?.toLowerCase() !== 'meta' || !end) continue
    const attributes = new Map<string, string>()
    for (const [, name, double, single, bare] of text.toLowerCase().matchAll(ATTRIBUTE)) {
      if (!attributes.has(name!)) attributes.set(name!, double ?? single ?? bare ?? '')
    }
    if (attributes.has('charset')) yield /[\w:.-]+/.exec(attributes.get('charset')!)?.[0]
    else if (attributes.get('http-equiv') === 'content-type') {
      yield /charset\s*=\s*["']?([\w:.-]+)/.exec(attributes.get('content') ?? '')?.[1]
    }
  }
}
