import { declaredLabels } from './declared-encoding.js'
import { isJson, type MediaType } from './media-type.js'

/** Whether the platform has a `TextDecoder` that can refuse bad bytes. Some polyfills cannot. */
export function canDecode(): boolean {
  return decodeUtf8(new Uint8Array()) === ''
}

/** Decodes by the byte-order mark, else the header, else what the document declares, else as UTF-8. */
export function decodeText(bytes: Uint8Array, type: MediaType, url: string): string {
  const evident = byteOrderMarkOf(bytes) ?? wideEncodingOf(bytes, type)
  if (evident) {
    const decoder = decoderFor(evident)
    if (decoder) return decodeWith(decoder, bytes)
    throw new Error(
      `cellquery: the body of ${url} is ${evident}, which this platform cannot decode. Send UTF-8`,
    )
  }

  if (isJson(type)) {
    // RFC 8259 has JSON in UTF-8 whatever its label, and servers often add a wrong one by default.
    // Other encodings hardly ever pass for UTF-8, except ISO-2022-JP, which its escapes give away.
    const text = decodeUtf8(bytes)
    if (text !== undefined && !text.includes('\x1b')) return text
  }
  const declared = decoderFor(type.charset) ?? declaredLabels(bytes, type).map(inline).find(Boolean)
  const text = declared ? decodeWith(declared, bytes) : decodeUtf8(bytes)
  if (text !== undefined) return text
  const fault = type.charset
    ? `its charset "${type.charset}" is unknown to this platform. Send UTF-8`
    : 'it names no charset. Send its charset in Content-Type'
  throw new Error(`cellquery: the body of ${url} is not UTF-8, and ${fault}`)
}

function byteOrderMarkOf([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return 'UTF-32'
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'UTF-32' : 'UTF-16LE'
  if (a === 0xfe && b === 0xff) return 'UTF-16BE'
  return a === 0xef && b === 0xbb && c === 0xbf ? 'UTF-8' : undefined
}

/** JSON and XML start with an ASCII character, so zeros around it show UTF-16 or UTF-32. */
function wideEncodingOf([a, b, c, d]: Uint8Array, type: MediaType): string | undefined {
  if (!isJson(type) && !type.essence.endsWith('xml')) return undefined
  if (a === 0 && b !== undefined) return b === 0 ? 'UTF-32' : 'UTF-16BE'
  if (b === 0) return c === 0 && d === 0 ? 'UTF-32' : 'UTF-16LE'
  return undefined
}

/** The decoder for a label that a document gives for itself. */
function inline(label: string): TextDecoder | undefined {
  const decoder = decoderFor(/^x-user-defined$/i.test(label) ? 'windows-1252' : label)
  // A label that could be read as ASCII is not in UTF-16, whatever it says.
  return decoder?.encoding.startsWith('utf-16') ? decoderFor('utf-8') : decoder
}

function decoderFor(label: string | undefined): TextDecoder | undefined {
  try {
    return label ? new TextDecoder(label) : undefined
  } catch {
    return undefined
  }
}

function decodeWith(decoder: TextDecoder, bytes: Uint8Array): string {
  // Node 20 reads windows-1252 as ISO 8859-1, which has no "€", unless it is told to stream.
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

/** The text, if the bytes are valid UTF-8. */
function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    return undefined
  }
}
