import { type Migration, makeLive, now, stopLive } from '@firesteel/db'
import type { Generated } from 'kysely'

declare module '@firesteel/app' {
  interface Tables {
    files: {
      id: Generated<number>
      userId: number
      /** Where the bytes are in the file store. */
      key: string
      name: string
      size: number
      type: string
      sha256: string
      description: string
      createdAt: Generated<Date>
    }
    /** The sum of each account's sizes, kept so that no request has to add them up. */
    fileUsage: { userId: number; bytes: number }
    /** Uploads under way, whose bytes count against the quota until they expire. */
    fileUploads: {
      id: Generated<number>
      userId: number
      /** Its name in addresses. A multipart upload has none. */
      handle: string | null
      length: number
      stored: Generated<number>
      /** JSON. */
      metadata: Generated<string>
      /** The id of the file that it became. The row stays a while, for a client that missed the last reply. */
      result: string | null
      expiresAt: Date
    }
    fileUploadPieces: { id: Generated<number>; uploadId: number; key: string }
  }
}

export const createFiles: Migration = {
  name: 'create-files',
  async up(db) {
    await db.schema
      .createTable('files')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('key', 'text', (column) => column.notNull().unique())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('size', 'bigint', (column) => column.notNull())
      .addColumn('type', 'text', (column) => column.notNull())
      .addColumn('sha256', 'text', (column) => column.notNull())
      .addColumn('description', 'text', (column) => column.notNull())
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema.createIndex('files_by_user').on('files').columns(['userId', 'id']).execute()
    await db.schema
      .createTable('fileUsage')
      .addColumn('userId', 'integer', (column) =>
        column.primaryKey().references('users.id').onDelete('cascade'),
      )
      .addColumn('bytes', 'bigint', (column) => column.notNull())
      .execute()
  },
  async down(db) {
    await db.schema.dropTable('fileUsage').execute()
    await db.schema.dropTable('files').execute()
  },
}

export const liveFiles: Migration = {
  name: 'make-files-live',
  async up(db) {
    await makeLive(db, 'files', { scope: 'userId' })
    await makeLive(db, 'fileUsage', { scope: 'userId' })
  },
  async down(db) {
    await stopLive(db, 'files')
    await stopLive(db, 'fileUsage')
  },
}

export const addFileUploads: Migration = {
  name: 'add-file-uploads',
  async up(db) {
    await db.schema
      .createTable('fileUploads')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('handle', 'text', (column) => column.unique())
      .addColumn('length', 'bigint', (column) => column.notNull())
      .addColumn('stored', 'bigint', (column) => column.notNull().defaultTo(0))
      .addColumn('metadata', 'text', (column) => column.notNull().defaultTo('{}'))
      .addColumn('result', 'text')
      .addColumn('expiresAt', 'timestamptz', (column) => column.notNull())
      .execute()
    await db.schema
      .createTable('fileUploadPieces')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('uploadId', 'integer', (column) =>
        column.notNull().references('fileUploads.id').onDelete('cascade'),
      )
      .addColumn('key', 'text', (column) => column.notNull().unique())
      .execute()
    await db.schema
      .createIndex('file_uploads_by_user')
      .on('fileUploads')
      .columns(['userId', 'result'])
      .execute()
    await db.schema.createIndex('file_uploads_by_expiry').on('fileUploads').column('expiresAt').execute()
    await db.schema
      .createIndex('file_upload_pieces_by_upload')
      .on('fileUploadPieces')
      .columns(['uploadId', 'id'])
      .execute()
    await makeLive(db, 'fileUploads', { scope: 'userId' })
  },
  async down(db) {
    await db.schema.dropTable('fileUploadPieces').execute()
    await db.schema.dropTable('fileUploads').execute()
  },
}
