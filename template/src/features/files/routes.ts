import { transaction } from '@firesteel/db'
import {
  backToPage,
  ContentOptions,
  FileFilter,
  FileList,
  FilePage,
  FORM_ALLOWANCE,
  findFile,
  keepFiles,
  listFiles,
  mayFit,
  noteProgress,
  plainForm,
  removeFile,
  resumable,
  uploader,
  usageOf,
  usesOfFile,
} from '@firesteel/files'
import { errors, HttpError, multipart, params, query, reply, router, storedFileReply } from 'firesteel'
import { z } from 'zod'
import { AppServices, Db, Files } from '../../services.ts'
import { currentUser } from '../accounts/guards.ts'
import { MAX_DESCRIPTION, MAX_FILE_SIZE } from './limits.ts'
import { Description, fileRules, NewFiles } from './schema.ts'

const fileId = params(z.object({ id: z.int() }))
const noSuchFile = () => errors.notFound('No such file')

export const files = router()
  .get(
    '/',
    { user: currentUser, services: AppServices, filter: query(FileFilter) },
    async ({ user, services, filter }) => ({
      ...(await listFiles(services.db, user.id, filter)),
      ...(await usageOf(services, user.id)),
    }),
    { summary: 'List files, newest first', responses: { 200: FilePage } },
  )
  .post(
    '/',
    // Needs run in order, so both guards have passed before a byte of the body is read.
    {
      uploader,
      mayFit,
      services: AppServices,
      upload: multipart(NewFiles, { store: Files, onProgress: noteProgress }),
    },
    async ({ uploader, mayFit: release, services, upload }) => {
      await release()
      const kept = await keepFiles(services, uploader, upload)
      return kept instanceof HttpError ? kept : reply.created(kept)
    },
    {
      summary: 'Upload files',
      use: [backToPage],
      limits: { upload: MAX_FILE_SIZE + FORM_ALLOWANCE },
      responses: { 201: FileList },
    },
  )
  .get(
    '/:id/content',
    { user: currentUser, db: Db, store: Files, params: fileId, options: query(ContentOptions) },
    async ({ user, db, store, params, options }) => {
      const file = await findFile(db, user.id, params.id)
      return file ? storedFileReply(store, file, options) : noSuchFile()
    },
    { summary: 'Download a file, or a range of it' },
  )
  .get(
    '/:id/uses',
    { user: currentUser, db: Db, params: fileId },
    async ({ user, db, params }) => {
      const items = await usesOfFile(db, user.id, params.id)
      return items ? { items } : noSuchFile()
    },
    { summary: 'What would lose the file', responses: { 200: z.object({ items: z.array(z.string()) }) } },
  )
  .delete(
    '/:id',
    { user: currentUser, params: fileId, trx: transaction(Db) },
    async ({ user, params, trx }) =>
      (await removeFile(trx, user.id, params.id)) ? reply.noContent() : noSuchFile(),
    { summary: 'Delete a file', responses: { 204: z.void() } },
  )
  .nest('/uploads', resumable({ rules: fileRules, description: Description }))
  .merge(plainForm({ longestDescription: MAX_DESCRIPTION }))
