/** A fault in what a person asked for. Its message is shown to them as it is. */
export class InputError extends Error {}

/** Also for what exists but is someone else's, so that ids reveal nothing. */
export class NotFound extends InputError {}

export class NotLoggedIn extends InputError {}

export class Forbidden extends InputError {}

export class TooManyAttempts extends InputError {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0])
  return error instanceof Error ? error.message : String(error)
}

export function codeOf(error: unknown): string | undefined {
  // Not `instanceof`: an error from a `vm` context has another Error.
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined
}
