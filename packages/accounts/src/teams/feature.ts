import { feature } from '@firesteel/app'
import { router } from 'firesteel'
import { describeLeaving, leaveTeams, leaveTeamsLate } from './erasure.ts'
import { accepting } from './invitation-routes.ts'
import { dropInvitations, invitationMail, isInvited } from './invitations.ts'
import { eraseTeam } from './jobs.ts'
import { createTeams } from './migration.ts'
import { type TeamOptions, wordsIn } from './options.ts'
import { membersOf, teamsOwnedBy } from './queries.ts'
import { teamRoutes } from './routes.ts'

/** Members, roles and invitations, under `/api/teams` and `/api/invitations`. */
export function teams(options: TeamOptions) {
  return feature({
    name: 'teams',
    routes: (services) =>
      router().nest('/api/teams', teamRoutes(services)).nest('/api/invitations', accepting(services)),
    migrations: [createTeams],
    jobs: [invitationMail, eraseTeam],
    erasers: [leaveTeamsLate],
    '~onClose': leaveTeams,
    erasure: (db, userId) => describeLeaving(db, wordsIn(options), userId),
    invites: isInvited,
    '~teamOptions': options,
    '~onMove': dropInvitations,
    '~teams': {
      many: wordsIn(options).many,
      ownedBy: teamsOwnedBy,
      membersOf: (db, teamId) => membersOf(db, teamId).execute(),
    },
  })
}
