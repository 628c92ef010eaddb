import { lockUser } from '@firesteel/accounts'
import type { Database, Services, Tables } from '@firesteel/app'
import { defineJob, migrationStatus } from '@firesteel/db'
import type { Expression, ExpressionBuilder, SqlBool } from 'kysely'
import { createFiles } from './migration.ts'
import { deleteFile, deleteSomeFiles, unknownKeys } from './queries.ts'

const HOUR = 60 * 60 * 1000
const BATCH = 500

/** Enqueue it in the transaction that deletes the rows: the bytes then go if, and only if, the rows do. */
export const deleteStoredFiles = defineJob({
  name: 'delete-stored-files',
  attempts: 12,
  async run({ keys }: { keys: string[] }, { files }: Services) {
    for (const key of keys) await files.delete(key)
  },
})

/** Forgets an upload's pieces, whose bytes go once the transaction commits. The upload must be locked. */
export async function dropPieces(trx: Database, uploadId: number): Promise<void> {
  const pieces = await trx
    .deleteFrom('fileUploadPieces')
    .where('uploadId', '=', uploadId)
    .returning('key')
    .execute()
  const keys = pieces.map(({ key }) => key)
  while (keys.length > 0) await deleteStoredFiles.enqueue(trx, { keys: keys.splice(0, BATCH) })
}

/** Deletes the uploads that match, one to a commit. */
export async function deleteUploads(
  db: Database,
  choice: (eb: ExpressionBuilder<Tables, 'fileUploads'>) => Expression<SqlBool>,
): Promise<void> {
  for (const { id } of await db.selectFrom('fileUploads').select('id').where(choice).execute()) {
    await db.transaction().execute(async (trx) => {
      if (
        !(await trx
          .selectFrom('fileUploads')
          .select('id')
          .where('id', '=', id)
          .where(choice)
          .forUpdate()
          .executeTakeFirst())
      )
        return
      await dropPieces(trx, id)
      await trx.deleteFrom('fileUploads').where('id', '=', id).execute()
    })
  }
}

/** An expired upload is refused, and off the quota, at once. This frees its bytes. */
export const expireUploads = defineJob({
  name: 'expire-uploads',
  every: HOUR / 6,
  run: (_: undefined, { db }: Services) => deleteUploads(db, (eb) => eb('expiresAt', '<=', new Date())),
})

export async function eraseFiles(db: Database, userId: number): Promise<void> {
  await deleteUploads(db, (eb) => eb('userId', '=', userId))
  for (let isMore = true; isMore; ) {
    isMore = await db.transaction().execute(async (trx) => {
      await lockUser(trx, userId)
      const keys = await deleteSomeFiles(trx, userId, BATCH)
      if (keys.length > 0) await deleteStoredFiles.enqueue(trx, { keys })
      return keys.length === BATCH
    })
  }
}

/** Deletes the files that were stored before `before` and never got a row. */
export async function deleteStrays(
  { db, files }: Services,
  before: Date,
  signal?: AbortSignal,
): Promise<void> {
  // Files older than the table belong to another database, as after a change of DATABASE_URL.
  const [table] = await migrationStatus(db, [createFiles])
  const since = table?.appliedAt ?? before
  const suspects: string[] = []
  async function deleteUnknown(): Promise<void> {
    for (const key of await unknownKeys(db, suspects.splice(0))) await files.delete(key)
  }
  for await (const { key, storedAt } of files.list()) {
    signal?.throwIfAborted()
    if (storedAt >= since && storedAt < before) suspects.push(key)
    if (suspects.length === BATCH) await deleteUnknown()
  }
  await deleteUnknown()
}

/** Clears up after crashes. A file gets a day to have its row, so no upload in progress is harmed. */
export const sweepFiles = defineJob({
  name: 'sweep-files',
  every: 6 * HOUR,
  timeout: 3 * HOUR,
  async run(_: undefined, services: Services, { signal }) {
    await services.files.sweep()
    await deleteStrays(services, new Date(Date.now() - 24 * HOUR), signal)
  },
})

/** Deletes one of the account's files, whose bytes go once the transaction commits. Says whether it had one. */
export async function removeFile(trx: Database, userId: number, id: number): Promise<boolean> {
  await lockUser(trx, userId)
  const key = await deleteFile(trx, userId, id)
  if (key) await deleteStoredFiles.enqueue(trx, { keys: [key] })
  return key !== undefined
}
