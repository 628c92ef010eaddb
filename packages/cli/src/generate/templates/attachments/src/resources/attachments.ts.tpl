import { Readable } from 'node:stream'
import { feature } from '@firesteel/app'
import { defineJob, requiredBy } from '@firesteel/db'
import type { ServedFile } from 'firesteel'
import type { Expression } from 'kysely'
import { readConfig } from '../config.ts'
import type { Database } from '../db/schema.ts'
import { deleteStoredFiles } from '../features/files/jobs.ts'
import { addFile, deleteFile } from '../features/files/queries.ts'
import type { Services } from '../services.ts'
import { openFileStore } from '../stores/file-store.ts'
import type { Viewer } from './viewer.ts'

// An attachment is an ordinary upload that a row refers to, so it counts against its uploader's quota.

export const attachmentColumns = ['files.id', 'files.name', 'files.size', 'files.type'] as const

/** The files that someone may attach. */
export const uploadsOf = (db: Database, user: Viewer) => db.selectFrom('files').where('userId', '=', user.id)

export const withUrl = <Upload extends object>(upload: Upload | null, url: string) => upload && { ...upload, url }

export function storedFileOf(db: Database, id: Expression<unknown>): Promise<ServedFile | undefined> {
  return db
    .selectFrom('files')
    .select(['key', 'name', 'size', 'type', 'sha256'])
    .where((eb) => eb(id, '=', eb.ref('files.id')))
    .executeTakeFirst()
}

/** Deletes a file if no row has it any more. Its bytes go once the transaction commits. */
export async function releaseUpload(trx: Database, id: number | null): Promise<void> {
  if (id === null || (await requiredBy(trx, 'files', id, { optional: true })).length > 0) return
  const file = await trx.selectFrom('files').select('userId').where('id', '=', id).executeTakeFirst()
  const key = file && (await deleteFile(trx, file.userId, id))
  if (key) await deleteStoredFiles.enqueue(trx, { keys: [key] })
}

/** The database queues this whenever a row lets go of a file, so a cascade or a query of your own frees it too. */
export const releaseAttachment = defineJob({
  name: 'release-attachment',
  run: ({ id }: { id: number }, { db }: Services) => db.transaction().execute((trx) => releaseUpload(trx, id)),
})

% if (listsFeatures) {
export const releaseFeature = feature({ name: 'attachment-release', jobs: [releaseAttachment] })

% }
/** Stores a small file for a seed, and gives its id. */
export async function seedUpload(db: Database, user: Viewer): Promise<number> {
  const store = await openFileStore(readConfig())
  const saved = await store.put(Readable.from([Buffer.from('A sample file')]))
  return (await addFile(db, user.id, { ...saved, name: 'sample.txt', type: 'text/plain', description: '' })).id
}
