import { notifications } from '@mantine/notifications'
import type { JailMessage, JailPage, Release } from '@postern/shared'
import {
  type InfiniteData,
  type UseInfiniteQueryResult,
  type UseMutationResult,
  type UseQueryResult,
  useInfiniteQuery,
  useMutation,
  useQuery,
} from '@tanstack/react-query'
import { api, queryClient } from '../app/api.ts'

const REFRESH_MS = 10_000

const pathOf = (id: string): string => `/messages/${encodeURIComponent(id)}`
const showError = (error: Error): unknown => notifications.show({ color: 'red', message: error.message })
const refreshLists = (): Promise<void> => queryClient.invalidateQueries({ queryKey: ['jail'] })

export function useJail(scope: 'own' | 'tenant'): UseInfiniteQueryResult<InfiniteData<JailPage>> {
  return useInfiniteQuery({
    queryKey: ['jail', scope],
    queryFn: ({ pageParam }) =>
      api<JailPage>('GET', `/messages?scope=${scope}${pageParam && `&cursor=${pageParam}`}`),
    initialPageParam: '',
    getNextPageParam: (page) => page.next,
    refetchInterval: REFRESH_MS,
  })
}

export function useMessage(id: string): UseQueryResult<JailMessage> {
  // Not refetched on focus: each reading by a master is audited.
  return useQuery({
    queryKey: ['message', id],
    queryFn: () => api<JailMessage>('GET', pathOf(id)),
    refetchOnWindowFocus: false,
  })
}

export function useRelease(message: JailMessage): UseMutationResult<Release, Error, void> {
  return useMutation({
    mutationFn: () => api<Release>('POST', `${pathOf(message.id)}/release`),
    onError: showError,
    onSuccess() {
      notifications.show({ color: 'teal', message: `On its way to ${message.to}.` })
      queryClient.setQueryData(['message', message.id], {
        ...message,
        markedAs: 'good',
        releasedAt: new Date().toISOString(),
      })
      return refreshLists()
    },
  })
}

export function useMarkAsSpam(message: JailMessage): UseMutationResult<void, Error, void> {
  return useMutation({
    mutationFn: () => api('POST', `${pathOf(message.id)}/mark`, { as: 'spam' }),
    onError: showError,
    onSuccess() {
      notifications.show({ color: 'teal', message: 'Postern will learn from it.' })
      queryClient.setQueryData(['message', message.id], { ...message, markedAs: 'spam' })
      return refreshLists()
    },
  })
}

export function useDelete(message: JailMessage, onDeleted: () => void): UseMutationResult<void, Error, void> {
  return useMutation({
    mutationFn: () => api('DELETE', pathOf(message.id)),
    onError: showError,
    onSuccess() {
      onDeleted()
      return refreshLists()
    },
  })
}
