import { useNavigate, useParams, useSearch } from '@tanstack/react-router'
import { useCallback } from 'react'

export type UrlState = Record<string, string | undefined>

/** The query string, and a way to change some of it. Undefined removes a name. */
export function useUrlState(): [UrlState, (change: UrlState, options?: { replace?: boolean }) => void] {
  const navigate = useNavigate()
  const change = useCallback(
    (changed: UrlState, options?: { replace?: boolean }) =>
      navigate({
        to: '.',
        search: (old: UrlState) => ({ ...old, ...changed }),
        resetScroll: false,
        ...options,
      }),
    [navigate],
  )
  return [useSearch({ strict: false }), change]
}

/** The value of `$name` in the page's path. */
export function usePathPart(name: string): string {
  const parts: UrlState = useParams({ strict: false })
  return parts[name] ?? ''
}
