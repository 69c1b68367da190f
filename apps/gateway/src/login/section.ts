import { defineSection, setting } from '@postern/analyzers'
import { z } from 'zod'

export const loginSection = defineSection({
  id: 'login',
  title: 'Login',
  help: 'How people get into the web client.',
  layer: 'tenant',
  settings: {
    allowRemember: setting(
      z.boolean().default(true),
      'Allow “Remember me”',
      'A remembered login lasts 30 days, any other 12 hours. Switching this off also cuts short those that are open.',
    ),
    allowReset: setting(
      z.boolean().default(true),
      'Allow “Forgot your password?”',
      'Mails a one-time link to the account’s own address. It never works for an operator.',
    ),
    requireTwoStep: setting(
      z.enum(['nobody', 'masters', 'everyone']).default('nobody'),
      'Require two-step login of',
      'They can do nothing until they have set up an authenticator app. Single sign-on leaves this to its provider.',
    ),
    mastersMaySwitch: setting(
      z.boolean().default(false),
      'Masters may switch to a user’s view',
      'The switch is audited, and so is every change made there.',
    ),
  },
})
