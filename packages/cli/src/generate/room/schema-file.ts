import type { Words } from '../words.ts'

export const schemaFile = ({ pascal }: Words): string => `import { z } from 'zod'

export const RoomParams = z.object({
  room: z
    .string()
    .trim()
    .normalize()
    .min(1, 'must not be empty')
    .max(50, 'must be at most 50 characters')
    .regex(/^\\P{Cc}*$/u, 'must not have control characters'),
})

export const Member = z.object({ id: z.int(), name: z.string() })

/** What a client sends. */
export const NewMessage = z.object({
  text: z.string().max(4000, 'must be at most 4,000 characters').regex(/\\S/, 'must not be empty'),
})

/** What is stored, and what members receive. */
export const Message = z.object({ user: Member, text: z.string(), sentAt: z.date() }).meta({ id: '${pascal}RoomMessage' })

/** The log keeps a message as JSON, where a date is text. */
const StoredMessage = Message.extend({ sentAt: z.iso.datetime() })

export const History = z.object({
  items: z.array(z.object({ seq: z.int(), id: z.string(), data: StoredMessage })).describe('Oldest first'),
  nextBefore: z.int().nullable(),
  seq: z.int().describe('Join with this as \`after\`, to get every later message'),
})

export const HistoryFilter = z.object({
  before: z.int().min(1).optional().describe('The nextBefore of the page after this one'),
  limit: z.int().min(1).max(200).default(50),
})
`
