import type { Installation, Login, Session } from '@postern/shared'
import { type UseMutationResult, type UseQueryResult, useMutation, useQuery } from '@tanstack/react-query'
import { ApiError, api, queryClient } from '../app/api.ts'
import { showError } from '../app/requests.ts'

/** Null when nobody is logged in. */
export function useSession(enabled = true): UseQueryResult<Session | null> {
  return useQuery({
    enabled,
    queryKey: ['session'],
    queryFn: () => api<Session | null>('GET', '/session'),
    staleTime: Number.POSITIVE_INFINITY,
  })
}

export function useInstallation(): UseQueryResult<Installation> {
  return useQuery({ queryKey: ['installation'], queryFn: () => api<Installation>('GET', '/installation') })
}

/** Whoever comes next must see nothing that was loaded for the person before. */
export function switchSession(session: Session | null): void {
  queryClient.removeQueries({
    predicate: ({ queryKey }) => queryKey[0] !== 'session' && queryKey[0] !== 'installation',
  })
  queryClient.setQueryData(['session'], session)
}

export const refreshSession = (): Promise<void> => queryClient.invalidateQueries({ queryKey: ['session'] })

export function useLogIn(): UseMutationResult<Session, Error, Login> {
  return useMutation({
    mutationFn: (login) => api<Session>('POST', '/session', login),
    onSuccess: switchSession,
  })
}

/** If the server was not reached the login lives on, and the form must not suggest otherwise. */
export function useLogOut(): UseMutationResult<void, Error, void> {
  return useMutation({
    mutationFn: () => api('DELETE', '/session'),
    onSuccess: () => switchSession(null),
    onError: (error) =>
      error instanceof ApiError && error.status === 401
        ? switchSession(null)
        : showError(new Error(`You are still logged in. ${error.message}`)),
  })
}
