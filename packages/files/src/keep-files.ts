import type { Caller } from '@firesteel/accounts'
import { caller, lockCaller, tagsOf } from '@firesteel/accounts'
import type { Services } from '@firesteel/app'
import { errors, extractor, Rooms, type UploadedFile } from 'firesteel'
import { addFile, type NewFile } from './queries.ts'
import { bytesTaken, overQuota, quotaOf } from './quota.ts'
import type { FileInfo } from './schema.ts'

/** The name is only ever shown, so it stays as the user saw it unless it holds a path or hidden characters. */
export const shownName = ({ name, safeName }: { name: string; safeName: string }): string =>
  /^(?!\.+$)[^\\/\p{C}]{1,255}$/u.test(name) ? name : safeName

/** The caller, whose upload stops if they are signed out. `keepFiles` checks them again at its end. */
export const uploader = extractor(
  { caller, rooms: Rooms },
  ({ caller, rooms }, request) => {
    // A page's queue goes on by itself, and another account may have signed in to its browser since.
    const meant = request.headers.get('upload-account')
    if (meant && meant !== String(caller.user.id))
      return errors.forbidden('Another account is signed in now.')
    rooms.tag(request, tagsOf(caller), { recheck: false })
    return caller
  },
  { name: 'uploader' },
)

/**
 * Keeps all the files of an upload, or none. The bytes are stored first and the rows second, so a crash
 * in between leaves a file for the sweep, and never a row without its file.
 */
export async function keepFiles(
  services: Services,
  caller: Caller,
  upload: { files: UploadedFile[]; description?: string },
) {
  const { db, files: store } = services
  const userId = caller.user.id
  const saved: NewFile[] = []
  let mayBeKept = false
  try {
    for (const file of upload.files) {
      const { description = '' } = upload
      saved.push({ ...(await file.saveTo(store)), name: shownName(file), type: file.type, description })
    }
    return await db.transaction().execute(async (trx) => {
      // Uploads that end together take turns here, so each counts the ones before it.
      await lockCaller(trx, caller)
      const used = await bytesTaken(trx, userId, 'resumable')
      const quota = await quotaOf(trx, services, userId)
      if (saved.reduce((sum, { size }) => sum + size, used) > quota) return overQuota(used, quota)
      const items: FileInfo[] = []
      for (const file of saved) items.push(await addFile(trx, userId, file))
      // A commit that seems to fail may still have happened, so from here on the sweep decides.
      mayBeKept = true
      return { items }
    })
  } finally {
    if (!mayBeKept) for (const { key } of saved) await store.delete(key)
  }
}
