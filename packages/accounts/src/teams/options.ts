import type { Database, Services } from '@firesteel/app'
import type { Mail } from 'firesteel/mail'
import type { MailFacts } from '../options.ts'
import type { FieldsFor } from '../users/fields.ts'
import type { User } from '../users/schema.ts'
import type { Role } from './roles.ts'

/** The columns that an app has added to `teams`. It declares them here, and lists them in the option `fields`. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to
export interface TeamFields {}

export interface Team extends TeamFields {
  id: number
  name: string
  /** The caller's. */
  role: Role
}

/** What people call a team: `{ one: 'venue', many: 'venues', a: 'a venue' }`. Routes and tables keep their names. */
export interface TeamWords {
  one: string
  many: string
  a: string
}

/** How many invitations may be sent in a day. An account is new for its first week. */
export interface InvitationLimits {
  byNewAccount: number
  byAllNewAccounts: number
  byAccount: number
  byAll: number
}

/** What an app decides about its teams. */
export interface TeamOptions {
  words?: TeamWords
  /** The wording of an invitation. `inviter` and `team` are names that people chose. */
  invitation(facts: MailFacts & { inviter: string; team: string; role: Role }): Mail
  fields?: FieldsFor<TeamFields>
  /** Runs in the transaction that makes a team, which has its owner by then. A throw undoes it. */
  onCreate?: (trx: Database, team: Team, owner: User, services: Services) => unknown
  /** Runs in the transaction that closes a team, also when its last member's account goes. A throw undoes it. */
  onDelete?: (trx: Database, team: Omit<Team, 'role'>, services: Services) => unknown
  /** Only a verified address invites, within these limits. With `false`, strangers can have the app mail anyone. */
  limitInvitations?: boolean | Partial<InvitationLimits>
}

declare module '@firesteel/app' {
  interface Feature<Routes> {
    '~teamOptions'?: TeamOptions
  }
}

export function teamOptionsOf({ features }: Services): TeamOptions {
  for (const each of features) if (each['~teamOptions']) return each['~teamOptions']
  throw new Error('This needs teams. List teams(options) among the features, and pass those to openServices.')
}

export const wordsIn = ({ words }: TeamOptions): TeamWords =>
  words ?? { one: 'team', many: 'teams', a: 'a team' }

export const wordsOf = (services: Services): TeamWords => wordsIn(teamOptionsOf(services))

export const capital = (text: string): string => text.replace(/^./u, (letter) => letter.toUpperCase())
