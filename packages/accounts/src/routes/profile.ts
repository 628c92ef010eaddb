import { Db, type Services } from '@firesteel/app'
import { json, optional, router } from 'firesteel'
import { z } from 'zod'
import { listEvents, SecurityEventList } from '../credentials/events.ts'
import { accountHolder, credential } from '../credentials/guards.ts'
import { describeErasure } from '../users/erasure.ts'
import { userSchemasOf, withFields } from '../users/own-fields.ts'
import { updateUser } from '../users/queries.ts'
import type { User } from '../users/schema.ts'

const phrases = z.array(z.string())

export function profile(services: Services) {
  const { User, ProfileChange } = userSchemasOf(services)
  const Session: z.ZodType<{ user: User | null }> = z.object({ user: User.nullable() })

  return router()
    .get('/me', { caller: credential }, ({ caller }) => caller.user, {
      summary: 'Who is signed in',
      responses: { 200: User },
    })
    .patch(
      '/me',
      { caller: accountHolder, db: Db, change: json(ProfileChange) },
      async ({ caller: { user }, db, change }) =>
        Object.values(change).every((value) => value === undefined)
          ? user
          : withFields(db, services, await updateUser(db, user.id, change)),
      { summary: "Change the name, or the app's own fields", responses: { 200: User } },
    )
    .get(
      '/session',
      { caller: optional(credential) },
      ({ caller }): { user: User | null } => ({ user: caller?.user ?? null }),
      {
        summary: 'Who is signed in, if anyone is',
        responses: { 200: Session },
      },
    )
    .get(
      '/security-events',
      { caller: credential, db: Db },
      async ({ caller, db }) => ({ items: await listEvents(db, caller.user.id) }),
      {
        summary: 'List what has happened to the account, newest first',
        responses: { 200: SecurityEventList },
      },
    )
    .get('/erasure', { caller: credential }, ({ caller }) => describeErasure(services, caller.user.id), {
      summary: 'What deleting the account would remove, and what it would leave',
      responses: { 200: z.object({ goes: phrases, stays: phrases }) },
    })
}
