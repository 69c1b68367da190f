import { type JailQuery, jailQuerySchema, orderOf, parseSearch, SearchFault } from '@postern/shared'
import { useMemo } from 'react'
import type { Query } from '../app/requests.ts'
import { type UrlState, useUrlState } from '../app/url-state.ts'
import { midnight } from '../components/formats.ts'

/** What the jail page shows. It lives in the URL. */
export interface JailView {
  url: UrlState
  change(changed: UrlState, options?: { replace?: boolean }): void
  view: JailQuery['view']
  order: ReturnType<typeof orderOf>
  /** For the API. */
  query: Query
  fault: SearchFault | undefined
}

export const FILTERS = ['kind', 'class', 'since', 'until'] as const

function faultIn(search: string | undefined): SearchFault | undefined {
  try {
    if (search?.trim()) parseSearch(search)
  } catch (error) {
    if (error instanceof SearchFault) return error
    throw error
  }
}

export function useJailView(): JailView {
  const [url, change] = useUrlState()
  return useMemo(() => {
    const { shape } = jailQuerySchema
    const view = shape.view.catch('review').parse(url.view ?? 'review')
    const order = orderOf({
      view,
      sort: shape.sort.catch(undefined).parse(url.sort),
      order: shape.order.catch(undefined).parse(url.order),
    })
    const { scope, account, kind, q } = url
    const dates = { since: midnight(url.since), before: midnight(url.until, 1) }
    const query = { view, scope, account, kind, class: url.class, q, ...dates, ...order }
    return { url, change, view, order, query, fault: faultIn(q) }
  }, [url, change])
}
