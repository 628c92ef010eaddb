import type { Database, Services } from '@firesteel/app'
import type { Mail } from 'firesteel/mail'
import type { FieldsFor } from './users/fields.ts'
import type { User, UserFields } from './users/schema.ts'

/** What the wording of any mail is given. `app` is `APP_NAME`, and `url` is where the mail leads. */
export interface MailFacts {
  app: string
  to: string
  url: string
}

/** The app's wording. The first three go to addresses that nobody has proved, so they get no text that a stranger chose. */
export interface AccountMails {
  verify(facts: MailFacts): Mail
  /** `removesOtherWays` says that the account's passkeys and providers will go, since its address was never proved. */
  reset(facts: MailFacts & { removesOtherWays: boolean }): Mail
  change(facts: MailFacts): Mail
  /** Tells of a security event. `text` says more than `subject`, where there is more to say. */
  notice(facts: MailFacts & { kind: string; subject: string; text: string | undefined }): Mail
}

/** Milliseconds with no call, after which a sign-in ends. */
export interface IdleTimes {
  ordinary: number
  remembered: number
}

/** What an app decides about its accounts. Each rule is on unless it is set to `false`. */
export interface AccountOptions {
  mails: AccountMails
  /** Columns that the app has added to `users`. Declare their types in `UserFields`. */
  fields?: FieldsFor<UserFields>
  /** Who may make an account: anyone, nobody, or those who are invited or have an address at one of the domains. */
  registration?: 'open' | 'closed' | { invited?: boolean; domains?: string[] }
  /** Runs in the transaction that makes an account. A throw undoes it. */
  onCreate?: (trx: Database, user: User, services: Services) => unknown
  /** Runs in the transaction that closes an account, while its rows are still there. A throw undoes it. */
  onDelete?: (trx: Database, user: User, services: Services) => unknown
  refuseCommonPasswords?: boolean
  /** By default 4 hours, or 7 days for a sign-in that is remembered. */
  idleTimeout?: boolean | IdleTimes
  /** Bounds an account's rows and files, with those of the teams that it owns, by `STORAGE_QUOTA`. */
  limitStorage?: boolean
  mailNewDevices?: boolean
  /** Makes cookies `Secure` whenever `APP_URL` is https, even behind a proxy that is not trusted. */
  secureCookies?: boolean
}
