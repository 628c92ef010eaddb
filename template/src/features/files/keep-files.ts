import type { UploadedFile } from 'firesteel'
import type { Services } from '../../services.ts'
import { lockUser } from '../accounts/queries.ts'
import { deleteStoredFiles } from './jobs.ts'
import { addFile, bytesUsed, type NewFile } from './queries.ts'
import { overQuota } from './quota.ts'
import type { FileInfo, NewFiles } from './schema.ts'

/** The name is only ever shown, so it stays as the user saw it unless it holds a path or hidden characters. */
const shownName = ({ name, safeName }: UploadedFile): string =>
  /^(?!\.+$)[^\\/\p{C}]{1,255}$/u.test(name) ? name : safeName

/**
 * Keeps all the files of an upload, or none. The bytes are stored first and the rows second, so a crash
 * in between leaves a file for the sweep, and never a row without its file.
 */
export async function keepFiles({ db, files: store, config }: Services, userId: number, upload: NewFiles) {
  const saved: NewFile[] = []
  for (const file of upload.files) {
    const { description } = upload
    saved.push({ ...(await file.saveTo(store)), name: shownName(file), type: file.type, description })
  }
  return db.transaction().execute(async (trx) => {
    // Uploads that end together take turns here, so each counts the ones before it.
    await lockUser(trx, userId)
    const used = await bytesUsed(trx, userId)
    if (saved.reduce((sum, { size }) => sum + size, used) > config.FILE_QUOTA) {
      await deleteStoredFiles.enqueue(trx, { keys: saved.map(({ key }) => key) })
      return overQuota(used, config.FILE_QUOTA)
    }
    const items: FileInfo[] = []
    for (const file of saved) items.push(await addFile(trx, userId, file))
    return { items }
  })
}
