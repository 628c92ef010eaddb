import type { Services } from '@firesteel/app'
import { z } from 'zod'
import { OwnFields } from '../users/fields.ts'
import { AnAddress, Name } from '../users/schema.ts'
import { type Team, type TeamFields, type TeamOptions, teamOptionsOf } from './options.ts'
import { roles } from './roles.ts'

const role = z.enum(roles, `must be one of: ${roles.join(', ')}`)

const BasicTeam = z.object({ id: z.int(), name: z.string(), role: role.describe("The caller's") })

export interface NewTeam extends Partial<TeamFields> {
  name: string
}

export interface TeamChange extends Partial<TeamFields> {
  name?: string | undefined
}

/** The schemas of a team, with the app's own fields. */
export interface TeamSchemas {
  fields: OwnFields
  Team: z.ZodType<Team, Team>
  TeamList: z.ZodType<{ items: Team[] }>
  NewTeam: z.ZodType<NewTeam, NewTeam>
  TeamChange: z.ZodType<TeamChange, TeamChange>
}

const made = new WeakMap<TeamOptions, TeamSchemas>()

export function teamSchemasOf(services: Services): TeamSchemas {
  const options = teamOptionsOf(services)
  const known = made.get(options)
  if (known) return known
  const fields = new OwnFields('teams', options.fields ?? {}, ['id', 'name', 'role', 'createdAt'])
  const Team = BasicTeam.extend(fields.shapes.shown).meta({ id: 'Team' })
  // The app's fields are checked against `TeamFields` where it lists them, and are untyped from there to here.
  const schemas = {
    fields,
    Team,
    TeamList: z.object({ items: z.array(Team) }),
    NewTeam: z.object({ name: Name, ...fields.shapes.made }),
    TeamChange: fields.changeSchema(),
  } as unknown as TeamSchemas
  made.set(options, schemas)
  return schemas
}

export const TeamMember = z
  .object({ id: z.int().describe("The account's"), name: z.string(), email: z.string(), role })
  .meta({ id: 'TeamMember' })

export const RoleChange = z.object({ role })

export const NewInvitation = AnAddress.extend({ role })

export const Invitation = z
  .object({ id: z.int(), email: z.string(), role, expiresAt: z.date() })
  .meta({ id: 'TeamInvitation' })

export const InvitationFacts = z.object({ team: z.string(), inviter: z.string(), role, email: z.string() })
