/** What the jail page shows. It lives in the URL. */
export interface JailView {
  scope?: 'tenant' | undefined
  /** The id of the open message. */
  message?: string | undefined
}

export function parseJailView(search: Record<string, unknown>): JailView {
  return {
    scope: search.scope === 'tenant' ? 'tenant' : undefined,
    message: typeof search.message === 'string' ? search.message : undefined,
  }
}
