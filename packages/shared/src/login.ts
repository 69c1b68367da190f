import { z } from 'zod'

export const passwordSchema = z
  .string()
  .min(8, 'A password needs at least 8 characters')
  .max(1024, 'A password has at most 1,024 characters')

export const loginSchema = z.object({
  email: z.string().max(320),
  password: z.string().max(1024),
  /** From the authenticator app, or a recovery code. */
  code: z.string().max(100).optional(),
  remember: z.boolean().optional(),
})
export type Login = z.infer<typeof loginSchema>

/** The error of a login whose password is right, and which must be sent again with a code. */
export const CODE_NEEDED = 'Enter the code from your authenticator app'

export const LOGIN_METHODS = ['built-in', 'directory', 'radius', 'oidc'] as const
export type LoginMethod = (typeof LOGIN_METHODS)[number]

export const setupSchema = z.object({
  token: z.string().max(200),
  email: z.string().max(320),
  password: passwordSchema,
  domain: z.string().max(255),
  mailServer: z.string().max(300),
  /** Names of presets. */
  dnsLists: z.array(z.string()).default([]),
})
export type Setup = z.infer<typeof setupSchema>

export const sessionSchema = z.object({
  email: z.string(),
  rights: z.object({
    useJail: z.boolean(),
    changeSettings: z.boolean(),
    runTenant: z.boolean(),
    runInstallation: z.boolean(),
  }),
  /** The master who is looking through this account's view. */
  switchedFrom: z.string().nullable(),
  /** The tenant requires two-step login, and nothing else is allowed until it is set up. */
  needsTwoStep: z.boolean(),
})
export type Session = z.infer<typeof sessionSchema>

export const installationSchema = z.object({
  needsSetup: z.boolean(),
  demo: z.boolean(),
  /** What the login form offers. */
  login: z.object({ remember: z.boolean(), reset: z.boolean(), singleSignOn: z.boolean() }),
  dnsLists: z.array(z.object({ name: z.string(), title: z.string(), terms: z.string() })),
})
export type Installation = z.infer<typeof installationSchema>
