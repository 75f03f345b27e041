const VOID = /^(area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/
/** Elements whose content is text, whatever it looks like. */
const RAW_TEXT = /^(script|style|textarea|title|noscript|iframe|noembed|noframes|xmp)$/
/** React puts comments such as `<!--$?-->` and `<!--/$-->` around Suspense and Activity boundaries. */
const BOUNDARY = /^!--(\/?)[$&]/
const SPACE = /[\t\n\f\r ]/
const TAG_START = /[!/?a-z]/i
/** Enough of a comment to tell what kind it is. */
const COMMENT_HEAD = 6

type Mode = 'text' | 'name' | 'attributes' | 'value' | 'quoted' | 'comment' | 'raw'

/**
 * Follows HTML as it streams by, to find the gaps where a script may go: straight after a tag, at the
 * top level of the body. Anywhere else it could split a token or a text node, or land in something
 * that does not run scripts. It reads bytes, as UTF-8 never uses ASCII within another character.
 */
export class HtmlScanner {
  /** Whether what was read so far ends at a gap. */
  atGap: boolean

  private inBody: boolean
  private readonly open: string[] = []
  private mode: Mode = 'text'
  private name = ''
  /** The last few characters, to spot an end that is split between chunks. */
  private tail = ''
  private quote = 0

  /** A fragment has no `<body>` to wait for. */
  constructor(isFragment: boolean) {
    this.atGap = this.inBody = isFragment
  }

  /** Reads a chunk. Returns the offset of its first gap, or -1 if it has none. */
  read(bytes: Uint8Array): number {
    let first = this.atGap ? 0 : -1
    for (let index = 0; index < bytes.length; index++) {
      this.atGap = false
      index = this.skip(bytes, index)
      if (index < 0) break
      if (!this.step(String.fromCharCode(bytes[index]!))) continue
      this.atGap = this.inBody && this.open.length === 0
      if (this.atGap && first < 0) first = index + 1
    }
    return first
  }

  /** Jumps over text and quoted values to the next byte that can end them. Returns -1 if there is none. */
  private skip(bytes: Uint8Array, index: number): number {
    if (this.mode === 'quoted') return bytes.indexOf(this.quote, index)
    const inText = this.mode === 'text' || (this.mode === 'raw' && !this.tail)
    return inText ? bytes.indexOf(0x3c, index) : index
  }

  /** Takes one character. Returns whether it ends a tag or a comment. */
  private step(char: string): boolean {
    switch (this.mode) {
      case 'text':
        this.name = this.tail = ''
        this.mode = 'name'
        return false
      case 'name':
        return this.stepName(char)
      case 'comment':
        if (char === '>' && this.tail === '--') return this.endComment()
        if (this.name.length < COMMENT_HEAD) this.name += char
        this.tail = this.tail.slice(-1) + char
        return false
      case 'raw':
        return this.stepRaw(char)
      case 'quoted':
        this.mode = 'attributes'
        return false
      default:
        return this.stepAttributes(char)
    }
  }

  private stepName(char: string): boolean {
    if (!this.name && !TAG_START.test(char)) {
      if (char !== '<') this.mode = 'text'
    } else if (char === '>' || SPACE.test(char) || (char === '/' && this.name)) {
      this.mode = 'attributes'
      return this.stepAttributes(char)
    } else if ((this.name += char.toLowerCase()) === '!--') {
      this.mode = 'comment'
      // As in a browser, `<!-->` is a whole comment.
      this.tail = '--'
    }
    return false
  }

  private stepAttributes(char: string): boolean {
    if (char === '>') return this.endTag()
    if (this.mode === 'value' && (char === '"' || char === "'")) {
      this.mode = 'quoted'
      this.quote = char.charCodeAt(0)
    } else if (char === '=') this.mode = 'value'
    else if (!SPACE.test(char)) this.mode = 'attributes'
    this.tail = char
    return false
  }

  private stepRaw(char: string): boolean {
    const end = `</${this.name}`
    if (this.tail === end && (char === '>' || char === '/' || SPACE.test(char))) {
      this.name = end.slice(1)
      this.mode = 'attributes'
      return this.stepAttributes(char)
    }
    this.tail = char === '<' ? char : this.tail + char.toLowerCase()
    if (!end.startsWith(this.tail)) this.tail = ''
    return false
  }

  private endTag(): true {
    const { name } = this
    this.mode = 'text'
    if (name === 'body' && !this.inBody) {
      this.inBody = true
      this.open.length = 0
    } else if (name.startsWith('/')) this.close(name.slice(1))
    else if (/^[a-z]/.test(name) && !VOID.test(name) && this.tail !== '/') {
      this.open.push(name)
      if (RAW_TEXT.test(name)) this.mode = 'raw'
    }
    this.tail = ''
    return true
  }

  private endComment(): true {
    const boundary = BOUNDARY.exec(this.name)
    this.mode = 'text'
    if (boundary?.[1]) this.close('$')
    else if (boundary) this.open.push('$')
    return true
  }

  /** Also closes what was left open inside, as raw HTML may do with `<p>` and `<li>`. */
  private close(name: string): void {
    const index = this.open.lastIndexOf(name)
    if (index >= 0) this.open.length = index
  }
}
