import { z } from 'zod'
import { LOGIN_METHODS, passwordSchema } from './login.ts'

export const ownLoginSchema = z.object({
  /** Whether the password is Postern's own, and not a directory's or a RADIUS server's. */
  canChangePassword: z.boolean(),
  hasPassword: z.boolean(),
  twoStep: z.object({ isOn: z.boolean(), isRequired: z.boolean(), recoveryCodesLeft: z.number() }),
  sessions: z.array(
    z.object({
      id: z.string(),
      method: z.enum(LOGIN_METHODS),
      client: z.string(),
      browser: z.string(),
      createdAt: z.string(),
      isRemembered: z.boolean(),
      isCurrent: z.boolean(),
    }),
  ),
})
export type OwnLogin = z.infer<typeof ownLoginSchema>

export const passwordChangeSchema = z.object({ current: z.string().max(1024), password: passwordSchema })

/** Each includes those before it. */
export const TOKEN_SCOPES = ['jail', 'settings', 'master', 'operator'] as const
export type TokenScope = (typeof TOKEN_SCOPES)[number]

export const newTokenSchema = z.object({
  name: z
    .string()
    .trim()
    .min(1, 'Give the token a name')
    .max(100)
    .regex(/^\P{C}*$/u, 'Use one line for the name'),
  scope: z.enum(TOKEN_SCOPES),
  isReadOnly: z.boolean().default(false),
  /** Null for a token that never expires. */
  days: z.number().int().min(1).max(3650).nullable().default(90),
})
export type NewToken = z.infer<typeof newTokenSchema>

export const tokenSchema = z.object({
  id: z.string(),
  name: z.string(),
  scope: z.enum(TOKEN_SCOPES),
  isReadOnly: z.boolean(),
  createdAt: z.string(),
  lastUsedAt: z.string().nullable(),
  expiresAt: z.string().nullable(),
})
export type Token = z.infer<typeof tokenSchema>

export const mintedTokenSchema = tokenSchema.extend({ token: z.string() })
export type MintedToken = z.infer<typeof mintedTokenSchema>

export const twoStepOfferSchema = z.object({ secret: z.string(), uri: z.string() })
export type TwoStepOffer = z.infer<typeof twoStepOfferSchema>

export const codeSchema = z.object({ code: z.string().max(100) })

export const recoveryCodesSchema = z.object({ recoveryCodes: z.array(z.string()) })
export type RecoveryCodes = z.infer<typeof recoveryCodesSchema>
