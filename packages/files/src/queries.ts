import type { Database } from '@firesteel/app'
import { type Page, paginate, requiredBy } from '@firesteel/db'
import { isSafeInline, type ServedFile } from 'firesteel'
import type { FileFilter, FileInfo } from './schema.ts'

/** A file that is in the store, and needs its row. */
export type NewFile = ServedFile & { description: string }

const columns = ['id', 'name', 'size', 'type', 'sha256', 'description', 'createdAt'] as const

const toInfo = (row: Omit<FileInfo, 'inline'>): FileInfo => ({ ...row, inline: isSafeInline(row.type) })

/** Every read names its owner, here or with `within`, so nobody sees another account's files. */
const ownedBy = (db: Database, userId: number) => db.selectFrom('files').where('userId', '=', userId)

export async function listFiles(db: Database, userId: number, filter: FileFilter): Promise<Page<FileInfo>> {
  const page = await paginate(db.selectFrom('files').select(columns), {
    within: ['userId', userId],
    by: ['id'],
    direction: 'desc',
    ...filter,
  })
  return { ...page, items: page.items.map(toInfo) }
}

export function findFile(db: Database, userId: number, id: number): Promise<ServedFile | undefined> {
  return ownedBy(db, userId)
    .select(['key', 'name', 'size', 'type', 'sha256'])
    .where('id', '=', id)
    .executeTakeFirst()
}

/** The tables whose rows have the file, in words. Gives `undefined` if the account has no such file. */
export async function usesOfFile(db: Database, userId: number, id: number): Promise<string[] | undefined> {
  if (!(await findFile(db, userId, id))) return undefined
  const tables = await requiredBy(db, 'files', id, { optional: true })
  return tables.map((table) => table.replace(/_|(?=[A-Z])/g, ' ').toLowerCase())
}

/** Those of the keys that no row names. */
export async function unknownKeys(db: Database, keys: string[]): Promise<string[]> {
  if (keys.length === 0) return []
  const named = (table: 'files' | 'fileUploadPieces') =>
    db.selectFrom(table).select('key').where('key', 'in', keys)
  const rows = await named('files').union(named('fileUploadPieces')).execute()
  const known = new Set(rows.map(({ key }) => key))
  return keys.filter((key) => !known.has(key))
}

export async function bytesUsed(db: Database, userId: number): Promise<number> {
  const usage = await db
    .selectFrom('fileUsage')
    .select('bytes')
    .where('userId', '=', userId)
    .executeTakeFirst()
  return usage?.bytes ?? 0
}

async function countBytes(trx: Database, userId: number, bytes: number): Promise<void> {
  await trx
    .insertInto('fileUsage')
    .values({ userId, bytes })
    .onConflict((conflict) =>
      conflict.column('userId').doUpdateSet((eb) => ({ bytes: eb('fileUsage.bytes', '+', bytes) })),
    )
    .execute()
}

export async function addFile(trx: Database, userId: number, file: NewFile): Promise<FileInfo> {
  const row = await trx
    .insertInto('files')
    .values({ ...file, userId })
    .returning(columns)
    .executeTakeFirstOrThrow()
  await countBytes(trx, userId, file.size)
  return toInfo(row)
}

/** Deletes the row, and gives the key of the bytes that are still to be deleted. */
export async function deleteFile(trx: Database, userId: number, id: number): Promise<string | undefined> {
  const row = await trx
    .deleteFrom('files')
    .where('userId', '=', userId)
    .where('id', '=', id)
    .returning(['key', 'size'])
    .executeTakeFirst()
  if (row) await countBytes(trx, userId, -row.size)
  return row?.key
}

/** Gives a file to another account, whose quota it then counts against. */
export async function moveFile(trx: Database, id: number, from: number, to: number): Promise<void> {
  const row = await trx
    .updateTable('files')
    .set({ userId: to })
    .where('userId', '=', from)
    .where('id', '=', id)
    .returning('size')
    .executeTakeFirst()
  if (!row) return
  await countBytes(trx, from, -row.size)
  await countBytes(trx, to, row.size)
}

/** For an account that is being erased, whose usage no longer counts. Gives the keys. */
export async function deleteSomeFiles(trx: Database, userId: number, limit: number): Promise<string[]> {
  const some = ownedBy(trx, userId).select('id').limit(limit)
  const rows = await trx.deleteFrom('files').where('id', 'in', some).returning('key').execute()
  return rows.map(({ key }) => key)
}
