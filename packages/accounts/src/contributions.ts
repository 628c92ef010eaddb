import type { Database, Eraser, Services } from '@firesteel/app'
import type { AccountOptions } from './options.ts'
import type { BasicUser } from './users/schema.ts'

/** A way to sign in without a password. */
export interface WayIn {
  /** Whether this account can use it now. */
  isOpen(db: Database, userId: number, config: Services['config']): Promise<boolean>
  /** Removes all that the account has set up for it. */
  forget(db: Database, userId: number): Promise<unknown>
}

/** What an account may ask for after any way in. */
export interface SecondStep {
  isOn(db: Database, userId: number): Promise<boolean>
  /** The page that asks for it. */
  page: string
  message: string
  /** Takes a code, in a transaction that has the account locked and commits either way. With it, a sign-in can be confirmed in place. */
  take?(trx: Database, services: Services, user: BasicUser, code: string): Promise<boolean>
}

/** Those whose bytes are counted together. */
export interface Holders {
  userId?: number
  teamIds: number[]
}

/** What the bound on storage needs to know of teams. */
export interface TeamStorage {
  /** What the app calls them. */
  many: string
  ownedBy(db: Database, userId: number): Promise<number[]>
  membersOf(db: Database, teamId: number): Promise<{ id: number; role: string }[]>
}

declare module '@firesteel/app' {
  interface Feature<Routes> {
    waysIn?: WayIn[]
    secondSteps?: SecondStep[]
    /** Whether this address is invited: by this token, or with none by any invitation, since the address is proved. */
    invites?: (db: Database, email: string, token: string | undefined) => Promise<boolean>
    /** The bytes that it keeps outside the database, which count against `STORAGE_QUOTA`. */
    bytesKept?: (db: Database, holders: Holders) => Promise<number>
    /** Runs in the transaction that closes an account. */
    '~onClose'?: Eraser
    /** Runs when an account moves away from an address that it had proved. */
    '~onMove'?: (trx: Database, email: string, services: Services) => Promise<unknown>
    '~accounts'?: AccountOptions
    '~teams'?: TeamStorage
  }
}

export const waysInOf = ({ features }: Services): WayIn[] => features.flatMap(({ waysIn = [] }) => waysIn)

export async function secondStepOf(
  db: Database,
  { features }: Services,
  userId: number,
): Promise<SecondStep | undefined> {
  for (const step of features.flatMap(({ secondSteps = [] }) => secondSteps))
    if (await step.isOn(db, userId)) return step
  return undefined
}

export function optionsOf({ features }: Services): AccountOptions {
  for (const each of features) if (each['~accounts']) return each['~accounts']
  throw new Error(
    'This needs accounts. List accounts(options) among the features, and pass those to openServices.',
  )
}
