export type { Holders, SecondStep, WayIn } from './contributions.ts'
export { changeWaysIn } from './credentials/change-ways-in.ts'
export type { Caller } from './credentials/credentials.ts'
export type { SecurityEvent } from './credentials/events.ts'
export {
  caller,
  connectedCaller,
  currentUser,
  lockCaller,
  recentCaller,
  verifiedUser,
  watcher,
} from './credentials/guards.ts'
export { type Proof, signIn } from './credentials/sign-in.ts'
export { credentialTag, tagsOf, userTag } from './credentials/tags.ts'
export { accounts } from './feature.ts'
export { canMail, mayMail, notify } from './mail/mails.ts'
export type { AccountMails, AccountOptions, MailFacts } from './options.ts'
export { byAccount, callerKey } from './routes/limits.ts'
export { accountRules } from './rules.ts'
export { metered } from './storage/meter.ts'
export { roomLeft } from './storage/room.ts'
export type { OwnColumns } from './tables.ts'
export { storedAddress } from './users/addresses.ts'
export type { Field } from './users/fields.ts'
export { addUser, findAccount, lockUser, updateUser } from './users/queries.ts'
export { createAccount } from './users/registration.ts'
export { Name, type ProfileChange, type Registration, User, type UserFields } from './users/schema.ts'
