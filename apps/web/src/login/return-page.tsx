import type { Session } from '@postern/shared'
import { useQuery } from '@tanstack/react-query'
import { type ReactElement, useEffect } from 'react'
import { api } from '../app/api.ts'
import { Loading } from '../components/states.tsx'
import { MessagePage } from './message-page.tsx'
import { WANTED_PAGE } from './single-sign-on.tsx'

/** Where a provider sends the browser back. */
export function ReturnPage(): ReactElement {
  // A query, because a code works once and React may run an effect twice.
  const { isSuccess, error } = useQuery({
    queryKey: ['single sign-on'],
    queryFn: () => api<Session>('POST', '/sso/finish', { url: location.href }),
    staleTime: Number.POSITIVE_INFINITY,
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
    retry: false,
  })
  useEffect(() => {
    if (isSuccess) location.replace(sessionStorage.getItem(WANTED_PAGE) ?? '/')
  }, [isSuccess])
  return error ? <MessagePage title="You are not logged in" text={error.message} /> : <Loading />
}
