import type { Profile } from '@postern/shared'
import { useGet } from '../app/requests.ts'

export function useProfile(): Profile | undefined {
  return useGet<Profile>('/organisation').data
}
