import { QueryCache, QueryClient } from '@tanstack/react-query'

export class ApiError extends Error {
  readonly status: number

  constructor(status: number, message: string) {
    super(message)
    this.status = status
  }
}

/** Throws what the server says of a refusal. */
export async function request(method: string, path: string, body?: object): Promise<Response> {
  const content =
    body instanceof Blob
      ? { headers: { 'content-type': 'application/octet-stream' }, body }
      : body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
  const response = await fetch(`/api/v1${path}`, { method, ...content }).catch(() => {
    throw new ApiError(0, 'Postern cannot be reached. Check your connection and try again.')
  })
  if (response.ok) return response
  const problem = await response.json().catch(() => undefined)
  throw new ApiError(response.status, problem?.error ?? `Postern answered ${response.status}.`)
}

/** The server checks its answers against the shared schemas, so `Result` is one of their types. */
export async function api<Result = void>(method: string, path: string, body?: object): Promise<Result> {
  return (await request(method, path, body)).json().catch(() => undefined)
}

const isRefusal = (error: unknown): error is ApiError =>
  error instanceof ApiError && error.status >= 400 && error.status < 500

export const queryClient: QueryClient = new QueryClient({
  defaultOptions: { queries: { retry: (count, error) => count < 2 && !isRefusal(error) } },
  queryCache: new QueryCache({
    onError(error) {
      // The login has ended, which brings the login form back.
      if (isRefusal(error) && error.status === 401) queryClient.setQueryData(['session'], null)
    },
  }),
})
