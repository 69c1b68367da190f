/** Account types, by their number in accounts.conf. */
export const AccountType = {
  master: 1,
  user: 2,
  userWithoutSettings: 3,
  noJail: 5,
  noLogin: 4,
  passthrough: 0,
  inactive: 9,
} as const

export const ACCOUNT_TYPES: readonly number[] = Object.values(AccountType)

export interface Rights {
  logIn: boolean
  /** See one's own jail, and release from it. */
  useJail: boolean
  changeSettings: boolean
  runTenant: boolean
}

export function rightsOf(type: number): Rights {
  const runTenant = type === AccountType.master
  const changeSettings = runTenant || type === AccountType.user
  const useJail = changeSettings || type === AccountType.userWithoutSettings
  const logIn = useJail || type === AccountType.noJail
  return { logIn, useJail, changeSettings, runTenant }
}
