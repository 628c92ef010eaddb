import { teams } from '@firesteel/accounts/teams'
import { feature } from '@firesteel/app'
import { letter } from '../../letter.ts'
import { seedTeams } from './seed.ts'
import { teamWords } from './words.ts'

export const teamsFeature = feature({
  // It also takes `fields` of your own, and the hooks `onCreate` and `onDelete`.
  ...teams({
    words: teamWords,
    limitInvitations: true,
    invitation: ({ app, to, url, inviter, team, role }) =>
      letter({
        to,
        subject: `You are invited to ${teamWords.a}`,
        paragraphs: [
          `${inviter} invites you to “${team}” at ${app}, as ${role === 'viewer' ? 'a' : 'an'} ${role}.`,
          'Sign in, or make an account, with this address. The link works once, for a week.',
        ],
        button: { label: 'See the invitation', url },
      }),
  }),
  seeds: [seedTeams],
})
