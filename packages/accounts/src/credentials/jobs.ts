import type { Services } from '@firesteel/app'
import { defineJob } from '@firesteel/db'
import { deleteOldLinks } from '../mail/links.ts'
import { deleteOldEvents } from './events.ts'
import { endCredentials } from './sign-in.ts'
import { idleSignIns } from './uses.ts'

/** An expired or idle sign-in is refused at once. This removes its row, and closes the sockets it still has. */
export const expireSignIns = defineJob({
  name: 'expire-sign-ins',
  every: 60_000,
  async run(_: undefined, services: Services) {
    const { db, rooms } = services
    const now = new Date()
    await endCredentials(db, rooms, (eb) => eb('expiresAt', '<=', now))
    const idle = await idleSignIns(services)
    while (idle.length > 0) {
      const ids = idle.splice(0, 500)
      await endCredentials(db, rooms, (eb) => eb('id', 'in', ids))
    }
    await deleteOldLinks(db)
    await deleteOldEvents(db)
  },
})
