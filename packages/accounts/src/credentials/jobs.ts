import type { Services } from '@firesteel/app'
import { defineJob } from '@firesteel/db'
import { deleteOldLinks } from '../mail/links.ts'
import { lockUser } from '../users/queries.ts'
import { deleteOldEvents } from './events.ts'
import { endCredentials } from './sign-in.ts'
import { idleSignIns } from './uses.ts'

/** An expired or idle sign-in is refused at once. This removes its row, and closes the sockets it still has. */
export const expireSignIns = defineJob({
  name: 'expire-sign-ins',
  every: 60_000,
  async run(_: undefined, services: Services) {
    const { db, rooms } = services
    const expired = db.selectFrom('credentials').select(['id', 'userId']).where('expiresAt', '<=', new Date())
    const idsByUser = new Map<number, number[]>()
    for (const { id, userId } of [...(await expired.execute()), ...(await idleSignIns(services))]) {
      const ids = idsByUser.get(userId) ?? []
      ids.push(id)
      idsByUser.set(userId, ids)
    }
    for (const [userId, all] of idsByUser) {
      while (all.length > 0) {
        const ids = all.splice(0, 500)
        await db.transaction().execute(async (trx) => {
          // Without this it could deadlock with a change of password, which ends them in another order.
          await lockUser(trx, userId)
          await endCredentials(trx, rooms, (eb) => eb('id', 'in', ids))
        })
      }
    }
    await deleteOldLinks(db)
    await deleteOldEvents(db)
  },
})
