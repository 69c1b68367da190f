import { Command } from 'commander'
import { isRecorded, loadSecretKey, ownKey, readKeyRecord, recordKey } from '../data-folder/secret-key.ts'
import { InputError } from '../errors.ts'
import { withServices } from './context.ts'

const show = new Command('show')
  .description('print the key, for POSTERN_SECRET_KEY on another node')
  .action(() =>
    withServices(async ({ database, environment }) =>
      console.log(await loadSecretKey(database.pool, environment)),
    ),
  )

const adopt = new Command('adopt')
  .description('make POSTERN_SECRET_KEY the installation’s key, and keep no key in the database')
  .option('--force', 'even if it is a new key: stored passwords and signing keys must then be set again')
  .action(({ force }: { force?: boolean }) =>
    withServices(async ({ database: { pool }, environment }) => {
      const key = ownKey(environment)
      if (key === undefined) throw new InputError('Set POSTERN_SECRET_KEY to the key to adopt')
      const record = await readKeyRecord(pool)
      if (record && !isRecorded(record, key) && !force)
        throw new InputError(
          'This is not the key in use. With it, stored passwords, signing keys, two-step logins and signed links would stop working. Add --force if the old key is lost.',
        )
      await recordKey(pool, key, false)
      console.log('Adopted. Give every node this key, and restart it.')
    }),
  )

export const keyCommand = new Command('key')
  .description('the secret key that encrypts stored passwords and signs links')
  .addCommand(show)
  .addCommand(adopt)
