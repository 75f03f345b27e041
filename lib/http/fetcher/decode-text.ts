import type { MediaType } from './media-type.js'

/** How far into a document HTML looks for a `<meta>` that names the encoding. */
const PRESCAN_BYTES = 1024

/** Decodes by the byte-order mark, else the header, else the document's own word, else as UTF-8. */
export function decodeText(bytes: Uint8Array, type: MediaType, url: string): string {
  const declared =
    decoderFor(markOf(bytes, url)) ?? decoderFor(type.charset) ?? declaredWithin(bytes, type)
  // Node 20 reads windows-1252 as ISO 8859-1, which has no "€", unless it is told to stream.
  if (declared) return declared.decode(bytes, { stream: true }) + declared.decode()
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch (cause) {
    const fault = type.charset ? `its charset "${type.charset}" is unknown` : 'it names no charset'
    throw new Error(
      `cellquery: the body of ${url} is not UTF-8, and ${fault}. Send its charset in Content-Type`,
      { cause },
    )
  }
}

function markOf([a, b, c, d]: Uint8Array, url: string): string | undefined {
  // The mark of little-endian UTF-32 starts like that of UTF-16.
  if (a === 0xff && b === 0xfe && c === 0 && d === 0) {
    throw new Error(`cellquery: the body of ${url} is UTF-32, which the web lacks. Send UTF-8`)
  }
  if (a === 0xff && b === 0xfe) return 'utf-16le'
  if (a === 0xfe && b === 0xff) return 'utf-16be'
  return a === 0xef && b === 0xbb && c === 0xbf ? 'utf-8' : undefined
}

function declaredWithin(bytes: Uint8Array, { essence }: MediaType): TextDecoder | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, PRESCAN_BYTES))
  const match =
    essence === 'text/html'
      ? /<meta\s[^>]*?charset\s*=\s*["']?([\w:.-]+)/i.exec(start.replace(/<!--.*?(-->|$)/gs, ''))
      : essence.endsWith('xml') && /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w:.-]+)/.exec(start)
  const decoder = match ? decoderFor(match[1]) : undefined
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return decoder?.encoding.startsWith('utf-16') ? undefined : decoder
}

function decoderFor(label: string | undefined): TextDecoder | undefined {
  try {
    return label ? new TextDecoder(label) : undefined
  } catch {
    return undefined
  }
}
