import { z } from 'zod'
import { Name } from '../users/schema.ts'

const bytes = (most: number) =>
  z
    .string()
    .max(most)
    .regex(/^[\w-]*$/, 'must be base64url')

/** What the browser's `navigator.credentials` gives. */
const Credential = z.object({ id: bytes(1400), rawId: bytes(1400), type: z.literal('public-key') })

export const NewPasskey = z.object({
  name: Name,
  credential: Credential.extend({
    response: z.object({ clientDataJSON: bytes(4000), attestationObject: bytes(16_000) }),
  }),
})
export type NewPasskey = z.output<typeof NewPasskey>

export const PasskeyLogin = z.object({
  credential: Credential.extend({
    response: z.object({
      clientDataJSON: bytes(4000),
      authenticatorData: bytes(4000),
      signature: bytes(8000),
    }),
  }),
  remember: z.boolean().default(false),
})
export type PasskeyLogin = z.output<typeof PasskeyLogin>

export const Passkey = z
  .object({ id: z.int(), name: z.string(), createdAt: z.date(), usedAt: z.date().nullable() })
  .meta({ id: 'Passkey' })
