import { Command } from 'commander'
import { createLink, mailLink } from '../login/links.ts'
import { methodOf } from '../login/methods.ts'
import { describeLogin } from '../login/own-login.ts'
import { signOutEverywhere } from '../login/sessions.ts'
import { resetTwoStep } from '../login/two-step.ts'
import { accountCommand, auditAccount, withAccount } from './one-account.ts'
import { printJson, printTable } from './terminal.ts'

interface Options {
  tenant?: string
  json?: boolean
  revokeTokens?: boolean
  mail?: boolean
}

const show = accountCommand('show', 'show how an account logs in, and where it is logged in')
  .option('--json', 'print JSON')
  .action((address: string, options: Options) =>
    withAccount(address, options, async (services, account) => {
      const method = await methodOf(services.database.prisma, account)
      const login = await describeLogin(services, account)
      if (options.json) return printJson({ method, ...login })
      console.log(`Login: ${method}${method === 'built-in' && !login.hasPassword ? ', no password yet' : ''}`)
      console.log(`Two-step login: ${login.twoStep.isOn ? 'on' : 'off'}`)
      printTable(
        login.sessions,
        {
          Since: (session) => session.createdAt,
          From: (session) => session.client,
          By: (session) => session.method,
          Browser: (session) => session.browser,
        },
        'Not logged in anywhere.',
      )
    }),
  )

const signOut = accountCommand('sign-out', 'end every open login of an account')
  .option('--revoke-tokens', 'revoke its API tokens too')
  .action((address: string, options: Options) =>
    withAccount(address, options, async (services, account) => {
      await signOutEverywhere(services.database.prisma, account, Boolean(options.revokeTokens))
      await auditAccount(services, account, 'Sign an account out')
      console.log(`${account.address} is signed out everywhere.`)
    }),
  )

const link = accountCommand('link', 'print a one-time link for choosing a password')
  .option('--mail', 'mail it to the account instead')
  .action((address: string, options: Options) =>
    withAccount(address, options, async (services, account) => {
      const made = options.mail ? undefined : await createLink(services, services.database.prisma, account)
      if (options.mail) await mailLink(services, account)
      await auditAccount(services, account, 'Make a password link')
      console.log(made?.url ?? `A link for ${account.address} is queued.`)
    }),
  )

const twoStep = accountCommand('reset-two-step', 'turn off two-step login, as after a lost phone').action(
  (address: string, options: Options) =>
    withAccount(address, options, async (services, account) => {
      await resetTwoStep(services.database.prisma, account)
      await auditAccount(services, account, 'Reset two-step login')
      console.log(`Two-step login is off for ${account.address}.`)
    }),
)

export const loginCommand = new Command('login')
  .description('see, reset and end an account’s logins')
  .addCommand(show)
  .addCommand(signOut)
  .addCommand(link)
  .addCommand(twoStep)
