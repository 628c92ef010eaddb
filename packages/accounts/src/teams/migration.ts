import { type Migration, makeLive, now } from '@firesteel/db'
import type { Generated } from 'kysely'
import type { OwnColumns } from '../tables.ts'
import type { TeamFields } from './options.ts'
import type { Role } from './roles.ts'

declare module '@firesteel/app' {
  interface Tables {
    teams: OwnColumns<TeamFields> & {
      id: Generated<number>
      name: string
      createdAt: Generated<Date>
    }
    teamMembers: {
      id: Generated<number>
      teamId: number
      userId: number
      role: Role
    }
    teamInvitations: {
      id: Generated<number>
      teamId: number
      inviterId: number
      email: string
      role: Role
      /** Set when it is mailed. */
      secretHash: string | null
      expiresAt: Date
    }
    /** The rooms that a team has written in, so that they can go with it. */
    teamRooms: {
      id: Generated<number>
      teamId: number
      kind: string
      name: string
    }
  }
}

export const createTeams: Migration = {
  name: 'create-teams',
  async up(db) {
    const table = (name: string) =>
      db.schema.createTable(name).addColumn('id', 'serial', (column) => column.primaryKey())
    const ofTeam = (name: string) =>
      table(name).addColumn('teamId', 'integer', (column) =>
        column.notNull().references('teams.id').onDelete('cascade'),
      )

    await table('teams')
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await ofTeam('teamMembers')
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('role', 'text', (column) => column.notNull())
      .addUniqueConstraint('team_members_by_team', ['teamId', 'userId'])
      .execute()
    await ofTeam('teamInvitations')
      .addColumn('inviterId', 'integer', (column) =>
        column.notNull().references('users.id').onDelete('cascade'),
      )
      .addColumn('email', 'text', (column) => column.notNull())
      .addColumn('role', 'text', (column) => column.notNull())
      .addColumn('secretHash', 'text', (column) => column.unique())
      .addColumn('expiresAt', 'timestamptz', (column) => column.notNull())
      .addUniqueConstraint('team_invitations_by_team', ['teamId', 'email'])
      .execute()
    await ofTeam('teamRooms')
      .addColumn('kind', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addUniqueConstraint('team_rooms_by_team', ['teamId', 'kind', 'name'])
      .execute()
    await db.schema.createIndex('team_members_by_user').on('teamMembers').column('userId').execute()
    await db.schema
      .createIndex('team_invitations_by_inviter')
      .on('teamInvitations')
      .column('inviterId')
      .execute()
    await makeLive(db, 'teams', { scope: 'id' })
    // By user, since every guard reads its caller's own row.
    await makeLive(db, 'teamMembers', { scope: 'userId' })
    await makeLive(db, 'teamInvitations', { scope: 'teamId' })
  },
  async down(db) {
    for (const name of ['teamRooms', 'teamInvitations', 'teamMembers', 'teams'])
      await db.schema.dropTable(name).execute()
  },
}
