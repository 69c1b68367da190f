import { notifications } from '@mantine/notifications'
import type { Page } from '@postern/shared'
import {
  keepPreviousData,
  type UseInfiniteQueryResult,
  type UseMutationResult,
  type UseQueryResult,
  useInfiniteQuery,
  useMutation,
  useQuery,
} from '@tanstack/react-query'
import { api, queryClient } from './api.ts'

export type Query = Record<string, string | number | boolean | undefined>

interface Reading {
  refetchInterval?: number
  enabled?: boolean
}

export function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== '')
  return given.length > 0
    ? `${path}?${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`
    : path
}

export function useGet<Result>(path: string, query?: Query, options?: Reading): UseQueryResult<Result> {
  return useQuery({
    queryKey: ['api', path, query],
    queryFn: () => api<Result>('GET', withQuery(path, query)),
    ...options,
  })
}

/** A paged list, with the pages so far joined. The old rows stay while a changed query loads. */
export function usePages<Item>(
  path: string,
  query?: Query,
  options?: Reading,
): UseInfiniteQueryResult<Item[]> {
  return useInfiniteQuery({
    queryKey: ['api', path, query, 'pages'],
    queryFn: ({ pageParam }) => api<Page<Item>>('GET', withQuery(path, { ...query, cursor: pageParam })),
    initialPageParam: '',
    getNextPageParam: (page) => page.next,
    select: ({ pages }) => pages.flatMap((page) => page.items),
    placeholderData: keepPreviousData,
    ...options,
  })
}

export const showDone = (message: string): unknown => notifications.show({ color: 'teal', message })
export const showError = (error: Error): unknown =>
  notifications.show({ color: 'red', message: error.message })
export const refreshAll = (): Promise<void> => queryClient.invalidateQueries({ queryKey: ['api'] })

interface Change<Input, Result> {
  done?: string | ((result: Result, input: Input) => string)
  onSuccess?(result: Result, input: Input): unknown
  /** For a form that shows `error` itself. */
  isQuiet?: boolean
}

/** A request that changes something. It says how it went, and reloads what is on the screen. */
export function useChange<Input = void, Result = unknown>(
  send: (input: Input) => Promise<Result>,
  { done, onSuccess, isQuiet }: Change<Input, Result> = {},
): UseMutationResult<Result, Error, Input> {
  return useMutation({
    mutationFn: send,
    onError: (error) => isQuiet || showError(error),
    async onSuccess(result, input) {
      if (done) showDone(typeof done === 'string' ? done : done(result, input))
      await onSuccess?.(result, input)
      await refreshAll()
    },
  })
}
