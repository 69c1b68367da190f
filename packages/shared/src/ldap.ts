import { z } from 'zod'
import { groupTypesSchema } from './group-types.ts'

const line = z
  .string()
  .trim()
  .max(1000)
  .regex(/^\P{Cc}*$/u, 'Use one line')
const attribute = z
  .string()
  .trim()
  .regex(/^([a-z][a-z0-9-]{0,100})?$/i, 'Use the name of one attribute')

export const LDAP_PRESETS = {
  'active-directory': {
    title: 'Active Directory',
    userFilter: '(&(objectClass=user)(!(objectClass=computer)))',
    groupFilter: '(objectClass=group)',
    disabledFilter: '',
    loginAttribute: 'sAMAccountName',
    mailAttribute: 'mail',
    aliasAttribute: 'proxyAddresses',
    idAttribute: 'objectGUID',
  },
  openldap: {
    title: 'OpenLDAP',
    userFilter: '(objectClass=inetOrgPerson)',
    groupFilter: '(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup))',
    disabledFilter: '(pwdAccountLockedTime=000001010000Z)',
    loginAttribute: 'uid',
    mailAttribute: 'mail',
    aliasAttribute: 'mailLocalAddress',
    idAttribute: 'entryUUID',
  },
}

export const ldapSchema = z.object({
  preset: z.enum(['active-directory', 'openldap']).default('active-directory'),
  /** ldap:// or ldaps:// URLs, in the order tried. */
  servers: z.array(line).max(5, 'Name at most five servers').default([]),
  /** For ldap:// servers. Without it, passwords cross the network as plain text. */
  startTls: z.boolean().default(true),
  /** PEM. Empty trusts the usual authorities. */
  ca: z.string().trim().max(100_000).default(''),
  bindDn: line.default(''),
  /** Empty is the directory's name as dc= parts. */
  baseDn: line.default(''),
  /** The mail domains of its users. */
  domains: z.array(line).max(1000).default([]),
  groups: groupTypesSchema.default([]),
  /** An alias without a domain is in all the directories' domains. */
  aliases: z
    .array(z.object({ alias: line.min(1), account: line.min(1) }))
    .max(10_000)
    .default([]),
  /** Whether a group with an address of its own gets an account without a login. */
  distributionLists: z.boolean().default(true),
  /** Whether a disabled user still gets mail. */
  disabledGetMail: z.boolean().default(false),
  /** 0 syncs only on request. */
  syncMinutes: z.number().int().min(0).max(10_080).default(60),
  mostRemovedPercent: z.number().min(0).max(100).default(10),
  timeoutSeconds: z.number().min(0.1).max(300).default(15),
  // An empty one of these is the preset's.
  userFilter: line.default(''),
  groupFilter: line.default(''),
  disabledFilter: line.default(''),
  loginAttribute: attribute.default(''),
  mailAttribute: attribute.default(''),
  aliasAttribute: attribute.default(''),
  idAttribute: attribute.default(''),
})
export type Ldap = z.infer<typeof ldapSchema>

/** Left out, the stored password stays. */
export const ldapChangeSchema = ldapSchema.extend({ secret: z.string().min(1).max(1000).optional() })
export type LdapChange = z.infer<typeof ldapChangeSchema>

export const directorySchema = z.object({
  name: z.string(),
  settings: ldapSchema,
  hasSecret: z.boolean(),
  accounts: z.number(),
  lastSync: z.object({ at: z.string(), isFailing: z.boolean(), outcome: z.string() }).nullable(),
})
export type DirectoryState = z.infer<typeof directorySchema>

export const directoryTrialSchema = z.array(
  z.object({ server: z.string(), isWorking: z.boolean(), outcome: z.string() }),
)
export type DirectoryTrial = z.infer<typeof directoryTrialSchema>

export const syncReportSchema = z.object({
  isApplied: z.boolean(),
  summary: z.string(),
  /** Why a sync would stop by itself. */
  objection: z.string().nullable(),
  changes: z.array(z.object({ address: z.string(), change: z.string() })),
  warnings: z.array(z.string()),
})
export type SyncReport = z.infer<typeof syncReportSchema>
