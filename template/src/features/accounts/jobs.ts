import { defineJob } from '@firesteel/db'
import type { Services } from '../../services.ts'
import { deleteExpired } from './credentials.ts'
import { credentialTag } from './tags.ts'

/** An expired sign-in is refused at once. This removes its row, and closes the sockets it still has. */
export const expireSignIns = defineJob({
  name: 'expire-sign-ins',
  every: 60_000,
  async run(_: undefined, { db, rooms }: Services) {
    for (const id of await deleteExpired(db)) await rooms.disconnect(credentialTag(id))
  },
})
