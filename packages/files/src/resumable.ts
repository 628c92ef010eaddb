import type { Caller } from '@firesteel/accounts'
import { currentUser, lockCaller } from '@firesteel/accounts'
import type { Database, Tables } from '@firesteel/app'
import { AppServices, Db, Files, type Services } from '@firesteel/app'
import {
  errors,
  extractor,
  type FileRules,
  type ResumableUpload,
  resumableUploads,
  router,
  type UploadRecords,
} from 'firesteel'
import { newSecret } from 'firesteel/secrets'
import type { Selectable } from 'kysely'
import type { z } from 'zod'
import { deleteUploads, dropPieces } from './jobs.ts'
import { shownName, uploader } from './keep-files.ts'
import { addFile, findFile } from './queries.ts'
import { reserve, uploadsUnderWay } from './quota.ts'
import { UploadList } from './schema.ts'

const MOST_PIECES = 50_000

/** An upload lasts a day from its latest piece. Before its first it lasts an hour, as its client may never have heard of it. */
const expiry = (hours = 24) => new Date(Date.now() + hours * 60 * 60_000)

function present({
  handle,
  length,
  stored,
  metadata,
  result,
  expiresAt,
}: Selectable<Tables['fileUploads']>): ResumableUpload {
  return {
    id: handle ?? '',
    length,
    offset: stored,
    metadata: JSON.parse(metadata),
    result: result ?? undefined,
    expiresAt,
  }
}

/** The caller's uploads, in the database, so that any instance can take the next piece. */
function recordsOf(services: Services, caller: Caller, Description: z.ZodType<string>): UploadRecords {
  const { db } = services
  const userId = caller.user.id
  const own = (db: Database, handle: string) =>
    db.selectFrom('fileUploads').where((eb) => eb.and({ userId, handle }))

  /** Moves the offset, unless someone else has. */
  const advance = (trx: Database, { id: handle, offset }: ResumableUpload, stored: number) =>
    trx
      .updateTable('fileUploads')
      .set({ stored, expiresAt: expiry() })
      .where((eb) => eb.and({ userId, handle, stored: offset }))
      .where('expiresAt', '>', new Date())
      .returningAll()
      .executeTakeFirst()

  return {
    async create({ length, metadata }) {
      const [issue] = Description.safeParse(metadata.description).error?.issues ?? []
      if (issue) throw errors.validation([{ path: 'description', message: issue.message }])
      if (metadata.description?.includes('\0'))
        throw errors.validation([{ path: 'description', message: 'must not hold NUL' }])
      return present(
        await reserve(services, {
          userId,
          handle: newSecret(),
          length,
          metadata: JSON.stringify(metadata),
          expiresAt: expiry(1),
        }),
      )
    },

    async find(handle) {
      const row = await own(db, handle).selectAll().where('expiresAt', '>', new Date()).executeTakeFirst()
      // A client must not be told that a file has arrived which has since been deleted.
      if (row?.result && !(await findFile(db, userId, Number(row.result)))) return undefined
      return row && present(row)
    },

    addPiece: (upload, { key, size }) =>
      db.transaction().execute(async (trx) => {
        const row = await advance(trx, upload, upload.offset + size)
        if (!row) return undefined
        const tooMany = trx
          .selectFrom('fileUploadPieces')
          .select('id')
          .where('uploadId', '=', row.id)
          .orderBy('id')
          .limit(1)
          .offset(MOST_PIECES - 1)
        if (await tooMany.executeTakeFirst())
          throw errors.payloadTooLarge(
            `An upload can have ${MOST_PIECES} pieces. Begin again, with larger requests.`,
          )
        await trx.insertInto('fileUploadPieces').values({ uploadId: row.id, key }).execute()
        return present(row)
      }),

    async pieces({ id }) {
      const rows = await db
        .selectFrom('fileUploadPieces')
        .select('key')
        .where('uploadId', 'in', own(db, id).select('id'))
        .orderBy('id')
        .execute()
      return rows.map(({ key }) => key)
    },

    finish: (upload, { key, size, sha256, type, ...names }) =>
      db.transaction().execute(async (trx) => {
        await lockCaller(trx, caller)
        const row = await advance(trx, upload, size)
        if (!row) return undefined
        const description = Description.parse(upload.metadata.description)
        const result = String(
          (await addFile(trx, userId, { key, size, sha256, type, name: shownName(names), description })).id,
        )
        await trx.updateTable('fileUploads').set({ result }).where('id', '=', row.id).execute()
        await dropPieces(trx, row.id)
        return present({ ...row, result })
      }),

    remove: ({ id: handle }) => deleteUploads(db, (eb) => eb.and({ userId, handle })),
  }
}

async function listUnfinished(db: Database, userId: number) {
  const rows = await uploadsUnderWay(db, userId)
    .selectAll()
    .where('handle', 'is not', null)
    .orderBy('id')
    .execute()
  return rows.map(present).map(({ metadata, ...upload }) => ({
    ...upload,
    name: metadata.filename ?? metadata.name ?? '',
    description: metadata.description ?? '',
  }))
}

/** The routes of uploads that can pause and resume, by tus, and the list of those that are unfinished. */
export function resumable({
  rules,
  description,
}: {
  rules: FileRules & { maxSize: number }
  description: z.ZodType<string>
}) {
  const records = extractor(
    { uploader, services: AppServices },
    ({ uploader, services }) => recordsOf(services, uploader, description),
    { name: 'uploadRecords' },
  )
  return router()
    .get(
      '/',
      { user: currentUser, db: Db },
      async ({ user, db }) => ({ items: await listUnfinished(db, user.id) }),
      {
        summary: 'List the uploads that can still be resumed',
        responses: { 200: UploadList },
      },
    )
    .merge(resumableUploads({ records, store: Files, rules }))
}
