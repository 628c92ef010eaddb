import { Readable } from 'node:stream'
import { openFileStore } from '@firesteel/app'
import type { Seed } from '@firesteel/db'
import { addFile, bytesUsed } from '@firesteel/files'
import { readConfig } from '../../config.ts'
import type { Tables } from '../../db/schema.ts'
import { demoUser } from '../accounts/seed.ts'

const text = 'Drop files on the page, paste them, or pick them.\n'

export const seedFiles: Seed<Tables> = {
  name: 'files',
  async run(db) {
    const user = await demoUser(db)
    if ((await bytesUsed(db, user.id)) > 0) return
    const store = await openFileStore(readConfig())
    const saved = await store.put(Readable.from([Buffer.from(text)]))
    await addFile(db, user.id, {
      ...saved,
      name: 'welcome.txt',
      type: 'text/plain',
      description: 'A sample file',
    })
  },
}
