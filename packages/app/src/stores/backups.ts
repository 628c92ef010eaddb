import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { type Backups, defineJob, openBackups, type RunnableJob } from '@firesteel/db'
import { diskStore, type Logger } from 'firesteel'
import type { Services } from '../services.ts'
import type { Settings } from '../settings.ts'
import { openBucket } from './file-store.ts'

/** The backups in `BACKUP_TO`. The `firesteel backups` commands call this too. */
export async function openAppBackups(config: Settings): Promise<Backups | undefined> {
  const to = config.BACKUP_TO
  if (!to) return undefined
  return openBackups({
    database: config.DATABASE_URL,
    files: config.S3_BUCKET ? undefined : join(config.DATA_DIR, 'files'),
    keep: config.BACKUP_KEEP,
    async store(name) {
      if (to.startsWith('s3://')) return openBucket(config, 'BACKUP_TO', to, `${name}/`)
      // A disk that is away fails the backup, and does not keep the app from starting.
      await mkdir(join(to, name), { recursive: true, mode: 0o700 }).catch(() => {})
      return diskStore(join(to, name))
    },
  })
}

export async function backupJob(config: Settings, log: Logger): Promise<RunnableJob<Services>> {
  const isOn = (await openAppBackups(config)) !== undefined
  return defineJob<undefined, Services>({
    name: 'take-backup',
    cron: isOn ? config.BACKUP_CRON : undefined,
    backoff: 60_000,
    timeout: Number.POSITIVE_INFINITY,
    async run(_, { db }, { signal }) {
      // Opened anew, so that a disk that has come back gets its private folders.
      const backups = await openAppBackups(config)
      if (backups) log.info(await backups.take(db, { signal }), 'Took a backup')
    },
  })
}
