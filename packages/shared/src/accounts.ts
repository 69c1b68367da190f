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
  runInstallation: boolean
}

/** Who may call a route, or open a page. Each level includes the rights of those before it. */
export type Access = 'public' | 'login' | 'jail' | 'settings' | 'master' | 'operator'

const RIGHT_FOR = {
  jail: 'useJail',
  settings: 'changeSettings',
  master: 'runTenant',
  operator: 'runInstallation',
} as const

/** For someone who is logged in. */
export function mayAccess(rights: Omit<Rights, 'logIn'>, access: Access): boolean {
  return access === 'public' || access === 'login' || rights[RIGHT_FOR[access]]
}

export function rightsOf(type: number, isOperator = false): Rights {
  const runTenant = type === AccountType.master
  const changeSettings = runTenant || type === AccountType.user
  const useJail = changeSettings || type === AccountType.userWithoutSettings
  const logIn = useJail || type === AccountType.noJail
  return { logIn, useJail, changeSettings, runTenant, runInstallation: runTenant && isOperator }
}
