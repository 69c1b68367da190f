import { z } from 'zod'

export const passwordSchema = z
  .string()
  .min(8, 'A password needs at least 8 characters')
  .max(1024, 'A password has at most 1,024 characters')

export const loginSchema = z.object({ email: z.string().max(320), password: z.string().max(1024) })
export type Login = z.infer<typeof loginSchema>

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
})
export type Session = z.infer<typeof sessionSchema>

export const installationSchema = z.object({
  needsSetup: z.boolean(),
  demo: z.boolean(),
  dnsLists: z.array(z.object({ name: z.string(), title: z.string(), terms: z.string() })),
})
export type Installation = z.infer<typeof installationSchema>
