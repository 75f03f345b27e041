import type { StandardSchemaV1 } from '@standard-schema/spec'

/** An answer that its definition's `schema` rejected. It is never retried. */
export class SchemaError extends Error {
  override readonly name = 'SchemaError'
  declare readonly key: string
  /** What the schema found wrong. */
  declare readonly issues: readonly StandardSchemaV1.Issue[]

  constructor(key: string, issues: readonly StandardSchemaV1.Issue[]) {
    const more = issues.length > 3 ? `; and ${issues.length - 3} more` : ''
    super(`Invalid answer for ${key}: ${issues.slice(0, 3).map(describe).join('; ')}${more}`)
    this.key = key
    this.issues = issues
  }
}

function describe({ path = [], message }: StandardSchemaV1.Issue): string {
  const names = Array.from(path, (step) => String(typeof step === 'object' ? step.key : step))
  return names.length > 0 ? `${names.join('.')}: ${message}` : message
}

/** The schema's output for an answer. */
export async function validateAnswer(
  schema: StandardSchemaV1,
  key: string,
  answer: unknown,
): Promise<unknown> {
  const result = await schema['~standard'].validate(await answer)
  if (result.issues) throw new SchemaError(key, result.issues)
  return result.value
}
