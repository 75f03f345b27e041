/** The parts of a `Content-Type` that decide how a body is read. */
export interface MediaType {
  /** Such as `text/html`: lower case, with no parameters. Empty if the header is missing. */
  readonly essence: string
  readonly charset: string | undefined
}

/** Whether a body of this type is parsed as JSON. */
export function isJson({ essence }: MediaType): boolean {
  return /[/+]json$/.test(essence)
}

/** Whether a body of this type is text, as JSON and XML are. */
export function isText({ essence }: MediaType): boolean {
  return /^text\/|[/+](json|xml)$/.test(essence)
}

/** Splits a header's value at `separator`, except inside quotes, into lower-case names and values. */
export function fieldsOf(header: string, separator: ',' | ';'): [string, string | undefined][] {
  return split(header, separator).map((field) => {
    const [name, ...value] = field.split('=')
    const unquoted = value
      .join('=')
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2')
    return [name!.trim().toLowerCase(), value.length > 0 ? unquoted : undefined]
  })
}

function split(header: string, separator: string): string[] {
  return header.match(new RegExp(`(?:"(?:\\\\.|[^"\\\\])*"?|[^"${separator}])+`, 'g')) ?? []
}

/** The media type of a response. Of a header sent twice the last counts, as it does in browsers. */
export function mediaTypeOf(response: Response): MediaType {
  let type: MediaType = { essence: '', charset: undefined }
  for (const value of split(response.headers.get('content-type') ?? '', ',')) {
    const fields = fieldsOf(value, ';')
    const essence = fields[0]?.[0]
    if (!essence?.includes('/') || essence === '*/*') continue
    const charset = fields.find(([name, label]) => name === 'charset' && label)?.[1]
    type = { essence, charset: charset ?? (essence === type.essence ? type.charset : undefined) }
  }
  return type
}
