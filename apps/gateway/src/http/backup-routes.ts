import { backupStatusSchema } from '@postern/shared'
import { backupStatus, requestBackup } from '../backup/scheduled.ts'
import { type Api, type ApiNeeds, route } from './api.ts'

/** No route gives out the file, since it holds every key and everyone's mail. */
export function addBackupRoutes(api: Api, needs: ApiNeeds): void {
  api.get(
    '/backups',
    route('operator', 'The latest backups, and the next', { answer: backupStatusSchema }),
    () => backupStatus(needs),
  )

  api.post(
    '/backups',
    route('operator', 'Start a backup into the backup folder'),
    async (_request, reply) => {
      await requestBackup(needs)
      return reply.code(204).send()
    },
  )
}
