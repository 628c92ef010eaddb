import type { Generated } from 'kysely'
import type { UserFields } from './users/schema.ts'

/** An app's own columns have defaults, since rows are also made by code that does not know them. */
export type OwnColumns<Fields> = { [Name in keyof Fields]: Generated<Fields[Name]> }

declare module '@firesteel/app' {
  interface Tables {
    users: OwnColumns<UserFields> & {
      id: Generated<number>
      email: string
      emailVerified: Generated<boolean>
      name: string
      /** Empty if the account has no password. */
      passwordHash: string
      /** Set from the moment that the account is deleted until its erasure ends. */
      closedAt: Date | null
      createdAt: Generated<Date>
    }
    /** What proves who is calling: a browser's sign-in, or an API token. One that is `pending` still has a step to go. */
    credentials: {
      id: Generated<number>
      userId: number
      kind: 'sign-in' | 'token' | 'pending'
      name: string
      secretHash: string
      /** The token that made this one. */
      parentId: number | null
      readOnly: Generated<boolean>
      /** When the password was last given again. */
      confirmedAt: Date | null
      expiresAt: Date | null
      createdAt: Generated<Date>
    }
    /** Apart from `credentials`, where each write would run all of the account's watches again. */
    accounts_uses: { credentialId: number; userId: number; usedAt: Date }
    accounts_devices: { id: Generated<number>; userId: number; browserHash: string }
    accounts_events: {
      id: Generated<number>
      userId: number
      kind: string
      text: string
      device: string
      address: string
      createdAt: Generated<Date>
    }
    /** The bytes in the rows of an account or a team when they were last measured, and those sent since. */
    accounts_storage: { holder: string; measured: Generated<number>; added: Generated<number> }
    mailedLinks: {
      id: Generated<number>
      userId: number
      purpose: 'verify' | 'reset' | 'change'
      /** Where it is sent. */
      email: string
      /** Set when it is sent. */
      secretHash: string | null
      expiresAt: Date
    }
  }
}
