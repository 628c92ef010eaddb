import type { Database, Services } from '@firesteel/app'
import type { z } from 'zod'
import { optionsOf } from '../contributions.ts'
import type { AccountOptions } from '../options.ts'
import { OwnFields } from './fields.ts'
import { type BasicUser, type ProfileChange, Registration, User } from './schema.ts'

const TAKEN = [
  'id',
  'email',
  'name',
  'emailVerified',
  'password',
  'passwordHash',
  'invitation',
  'closedAt',
  'createdAt',
  'teamId',
  'role',
]

/** The schemas of a user, with the app's own fields. */
export interface UserSchemas {
  fields: OwnFields
  User: z.ZodType<User, User>
  Registration: z.ZodType<Registration, Registration>
  ProfileChange: z.ZodType<ProfileChange, ProfileChange>
}

const made = new WeakMap<AccountOptions, UserSchemas>()

export function userSchemasOf(services: Services): UserSchemas {
  const options = optionsOf(services)
  const known = made.get(options)
  if (known) return known
  const fields = new OwnFields('users', options.fields ?? {}, TAKEN)
  // The app's fields are checked against `UserFields` where it lists them, and are untyped from there to here.
  const schemas = {
    fields,
    User: fields.names.length > 0 ? User.extend(fields.shapes.shown).meta({ id: 'OwnUser' }) : User,
    Registration: Registration.extend(fields.shapes.made),
    ProfileChange: fields.changeSchema(),
  } as unknown as UserSchemas
  made.set(options, schemas)
  return schemas
}

export async function withFields(db: Database, services: Services, user: BasicUser): Promise<User> {
  return { ...user, ...(await userSchemasOf(services).fields.of(db, user.id)) } as User
}
