import { z } from 'zod'
import { groupTypesSchema } from './group-types.ts'

const oneLine = (longest: number): z.ZodString =>
  z
    .string()
    .trim()
    .max(longest)
    .regex(/^\P{Cc}*$/u, 'Use one line')

/** Left out, the stored secret stays. */
const secret = z.string().min(1).max(1000).optional()

export const radiusSchema = z.object({
  /** host or host:port, in the order tried. */
  servers: z.array(z.string().max(300)).min(1, 'Name a server').max(2, 'Name at most two servers'),
  useDomain: z.boolean().default(true),
  timeoutSeconds: z.number().min(0.1).max(60).default(3),
  retries: z.number().int().min(1).max(5).default(1),
  /** Whether a reply needs a Message-Authenticator. */
  requireSignature: z.boolean().default(true),
})
export type Radius = z.infer<typeof radiusSchema>

export const radiusChangeSchema = radiusSchema.extend({ secret })
export type RadiusChange = z.infer<typeof radiusChangeSchema>

export const radiusStateSchema = z.object({
  settings: radiusSchema.nullable(),
  hasSecret: z.boolean(),
  /** Who logs in by it: whole domains, and a count of single accounts. */
  domains: z.array(z.string()),
  accounts: z.number(),
})
export type RadiusState = z.infer<typeof radiusStateSchema>

export const radiusTrialSchema = z.object({ isAccepted: z.boolean(), outcome: z.string() })
export type RadiusTrial = z.infer<typeof radiusTrialSchema>

export const oidcSchema = z.object({
  issuer: oneLine(1000).min(1, 'Give the issuer’s URL'),
  clientId: oneLine(500).min(1, 'Give the client ID'),
  /** How the client secret travels: in a Basic header, or in the form. */
  clientAuth: z.enum(['basic', 'post']).default('basic'),
  scopes: oneLine(500).default('openid email'),
  groupsClaim: oneLine(200).min(1).default('groups'),
  groups: groupTypesSchema.default([]),
  /** No password then works, except an operator's built-in one. */
  isRequired: z.boolean().default(false),
  /** PEM. Empty trusts the usual authorities. */
  ca: z.string().trim().max(100_000).default(''),
})
export type Oidc = z.infer<typeof oidcSchema>

export const oidcChangeSchema = oidcSchema.extend({ secret })
export type OidcChange = z.infer<typeof oidcChangeSchema>

export const oidcStateSchema = z.object({
  settings: oidcSchema.nullable(),
  hasSecret: z.boolean(),
  redirectUri: z.string(),
})
export type OidcState = z.infer<typeof oidcStateSchema>
