import { useQuery } from '@tanstack/react-query'
import { useLocation } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { api } from '../app/api.ts'
import { Loading } from '../components/states.tsx'
import { MessagePage } from '../login/message-page.tsx'

interface Props<Data> {
  /** The route that says what the link is for. Mail scanners open links, so it must change nothing. */
  path: string
  children(data: Data, token: string): ReactNode
}

/** The frame of a page that a link in a mail opens, without a login. */
export function MailedLink<Data>({ path, children }: Props<Data>): ReactNode {
  const token = useLocation().hash
  const { data, error } = useQuery({
    queryKey: ['api', path, token],
    queryFn: () => api<Data>('POST', path, { token }),
    refetchOnWindowFocus: false,
  })
  if (error) return <MessagePage title="This link does not work" text={error.message} />
  return data ? children(data, token) : <Loading />
}
