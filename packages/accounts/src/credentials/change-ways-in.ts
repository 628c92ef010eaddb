import type { Database, Services } from '@firesteel/app'
import { errors } from 'firesteel'
import { waysInOf } from '../contributions.ts'
import { hasPassword } from '../users/queries.ts'
import type { Caller } from './credentials.ts'
import { originOfCaller, type SecurityEvent, tellOwner } from './events.ts'
import { lockCaller } from './guards.ts'
import { endCredentials } from './sign-in.ts'

async function hasWayIn(db: Database, services: Services, id: number): Promise<boolean> {
  for (const way of waysInOf(services)) if (await way.isOpen(db, id, services.config)) return true
  return hasPassword(db, id)
}

/** Changes how an account signs in, and tells its owner. A throw undoes it, as does leaving no way in. */
export function changeWaysIn<Result>(
  services: Services,
  caller: Caller,
  event: string | SecurityEvent,
  change: (trx: Database) => Promise<Result>,
): Promise<Result> {
  return services.db.transaction().execute(async (trx) => {
    const user = await lockCaller(trx, caller)
    const result = await change(trx)
    if (!(await hasWayIn(trx, services, user.id))) {
      throw errors.conflict('That is your last way to sign in. Set a password first.', {
        code: 'LAST_WAY_IN',
      })
    }
    await endCredentials(trx, services.rooms, (eb) => eb.and({ userId: user.id, kind: 'pending' }))
    const told = typeof event === 'string' ? { kind: 'way-in', text: event } : event
    await tellOwner(trx, services, user, told, originOfCaller(caller))
    return result
  })
}
