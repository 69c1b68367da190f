import { z } from 'zod'

export const linkHolderSchema = z.object({ email: z.string(), isInvitation: z.boolean() })
export type LinkHolder = z.infer<typeof linkHolderSchema>

export const passwordLinkSchema = z.object({ url: z.string(), expiresAt: z.string() })
export type PasswordLink = z.infer<typeof passwordLinkSchema>

/** Addresses, or those who can log in: all of them, or the ones who have yet to choose a password. */
export const audienceSchema = z.union([
  z.array(z.string().max(320)).min(1, 'Choose at least one person').max(10_000),
  z.enum(['everyone', 'without-password']),
])
export type Audience = z.infer<typeof audienceSchema>

export const WELCOME_PLACEHOLDERS = {
  email: 'their address',
  link: 'a one-time link to choose a password, or the login page if they need none',
  url: 'the login page',
  organisation: 'your organisation’s name, or their domain',
} as const
