import type { Holders } from '@firesteel/accounts'
import type { Database, Feature } from '@firesteel/app'
import { deleteStoredFiles, eraseFiles, expireUploads, sweepFiles } from './jobs.ts'
import { keeperAddress } from './keepers.ts'
import { addFileUploads, createFiles, liveFiles } from './migration.ts'
import { bytesTaken } from './quota.ts'

async function bytesKept(db: Database, { userId, teamIds }: Holders): Promise<number> {
  const own = userId === undefined ? 0 : await bytesTaken(db, userId, 'resumable')
  if (teamIds.length === 0) return own
  const keepers = db.selectFrom('users').select('id').where('email', 'in', teamIds.map(keeperAddress))
  const usages = await db.selectFrom('fileUsage').select('bytes').where('userId', 'in', keepers).execute()
  return usages.reduce((sum, { bytes }) => sum + bytes, own)
}

/** The tables, jobs and erasure of files. Spread it into a feature that has the routes. */
export const fileKeeping: Omit<Feature, 'routes'> = {
  name: 'files',
  migrations: [createFiles, liveFiles, addFileUploads],
  jobs: [deleteStoredFiles, sweepFiles, expireUploads],
  erasers: [eraseFiles],
  erasure: { goes: ['Your files'] },
  bytesKept,
}
