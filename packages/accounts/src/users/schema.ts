import { z } from 'zod'
import { isWellFormed, UNMAILABLE } from './addresses.ts'

/** `First@Example.com ` and `first@example.com` are the same account. */
const Address = z.string().trim().toLowerCase().max(254, 'must be at most 254 characters')
const Password = z.string().max(1000, 'must be at most 1,000 characters')
const NewPassword = Password.min(8, 'must be at least 8 characters')
const notAnAddress = { error: 'must be an email address', abort: true }
/** What an account may have, which is more than a new one may take. */
export const KnownAddress = Address.regex(z.regexes.unicodeEmail, notAnAddress).refine(
  (address) => !UNMAILABLE.test(address),
  notAnAddress,
)
const NewAddress = KnownAddress.refine(isWellFormed, notAnAddress)

// Joiners, fillers, lone accents and the blank Braille cell show nothing either.
const VISIBLE = /[^\p{Cc}\p{Cf}\p{Z}\p{M}\p{Default_Ignorable_Code_Point}\u2800]/u
export const Name = z
  .string()
  .trim()
  .min(1, { error: 'must not be empty', abort: true })
  .max(100, 'must be at most 100 characters')
  .refine((name) => VISIBLE.test(name), 'must have a visible character')

/** The columns that an app has added to `users`. It declares them here, and lists them in the option `fields`. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to
export interface UserFields {}

export interface BasicUser {
  id: number
  email: string
  name: string
  emailVerified: boolean
}

export interface User extends BasicUser, UserFields {}

/** What every account has. As a reply's schema, it leaves the app's own fields out. */
export const User = z
  .object({ id: z.int(), email: z.string(), name: z.string(), emailVerified: z.boolean() })
  .meta({ id: 'User' })

export const Link = z.object({ token: z.string().max(200) })

export const Registration = z.object({
  email: NewAddress,
  name: Name,
  password: NewPassword,
  invitation: Link.shape.token.optional().describe('The token of an invitation to this address'),
})

export interface Registration extends Partial<UserFields> {
  email: string
  name: string
  password: string
  invitation?: string | undefined
}

export interface ProfileChange extends Partial<UserFields> {
  name?: string | undefined
}

export const Login = z.object({ email: Address, password: Password, remember: z.boolean().default(false) })

/** Where a plain HTML form goes after signing in. `//host` and `/\host` would lead to another site. */
export const Onward = z.object({
  next: z
    .string()
    .max(2000)
    .regex(/^\/(?![/\\])[!-~]*$/, 'must be a path on this site')
    .optional(),
})

const CurrentPassword = Password.optional().describe(
  'An account that has none needs a recent sign-in instead',
)

export const PasswordChange = z.object({
  currentPassword: CurrentPassword,
  newPassword: NewPassword,
  revokeTokens: z.boolean().default(false).describe('Whether to revoke every API token too'),
})

export const Confirmation = z.object({ password: CurrentPassword })

export const Code = z
  .string()
  .max(100)
  .overwrite((code) => code.replace(/[\s-]/g, '').toLowerCase())

export const Reconfirmation = z.object({
  password: Password,
  code: Code.optional().describe('Needed if the account has a second step'),
})

export const NameChange = z.object({ name: Name })

export const AnAddress = z.object({ email: NewAddress })

export const ResetRequest = z.object({ email: KnownAddress })

export const LinkCheck = Link.extend({ purpose: z.enum(['verify', 'reset', 'change']) })

export const Reset = Link.extend({
  password: NewPassword,
  onlyPassword: z.boolean().default(false).describe('Whether to remove every other way to sign in'),
})

const usedAt = z.date().nullable().describe('When it was last used, to within a minute')

export const SignIn = z
  .object({ id: z.int(), name: z.string(), createdAt: z.date(), usedAt, current: z.boolean() })
  .meta({ id: 'SignIn' })

export const Token = z
  .object({
    id: z.int(),
    name: z.string(),
    createdAt: z.date(),
    usedAt,
    expiresAt: z.date().nullable(),
    readOnly: z.boolean(),
  })
  .meta({ id: 'Token' })
export type Token = z.output<typeof Token>

export const NewToken = z.object({
  name: Name,
  expiresAt: z.iso
    .datetime({ offset: true, error: 'must be a time with a zone, as in 2030-01-31T12:00:00Z' })
    .transform((text) => new Date(text))
    .refine((time) => time > new Date(), 'must be in the future')
    .nullable()
    .default(null),
  readOnly: z.boolean().default(false).describe('Whether it may only read'),
})
export type NewToken = z.output<typeof NewToken>
