import { HtmlScanner } from './html-scanner.js'

const DOCUMENT = /^\s*<(!doctype|html|head|body)[\s>]/i
/** Enough of the start to tell a document from a fragment. */
const START_LENGTH = 256

/** Joins byte arrays into a new one. */
function concat(...parts: Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0))
  let offset = 0
  for (const part of parts) {
    joined.set(part, offset)
    offset += part.length
  }
  return joined
}

/**
 * Adds scripts to streaming HTML. React renders a part before it writes any of it, so a script put in
 * the first gap comes ahead of the HTML that needs it, and of the script that starts the app.
 */
export class Injector {
  private readonly encoder = new TextEncoder()
  private readonly takeScript: () => string
  private scanner: HtmlScanner | undefined
  /** Held back until the first tag is whole. */
  private start: Uint8Array = new Uint8Array()

  /** `takeScript` gives what is waiting to be sent, or `''`. */
  constructor(takeScript: () => string) {
    this.takeScript = takeScript
  }

  /** What to send for a chunk. It may be empty. */
  write(chunk: Uint8Array | string): Uint8Array {
    let bytes = typeof chunk === 'string' ? this.encoder.encode(chunk) : chunk
    if (!this.scanner) {
      bytes = this.start = concat(this.start, bytes)
      if (!bytes.includes(0x3e) && bytes.length < START_LENGTH) return new Uint8Array()
      this.start = new Uint8Array()
      const text = new TextDecoder().decode(bytes.subarray(0, START_LENGTH))
      this.scanner = new HtmlScanner(!DOCUMENT.test(text))
    }
    const gap = this.scanner.read(bytes)
    const script = gap < 0 ? '' : this.takeScript()
    if (!script) return bytes
    return concat(bytes.subarray(0, gap), this.encoder.encode(script), bytes.subarray(gap))
  }

  /** What can be sent now, without waiting for more HTML. */
  drain(): Uint8Array {
    return this.encoder.encode(this.scanner?.atGap ? this.takeScript() : '')
  }

  /** What to send last. */
  end(): Uint8Array {
    const script = this.scanner?.atGap === false ? '' : this.takeScript()
    return concat(this.encoder.encode(script), this.start)
  }
}
