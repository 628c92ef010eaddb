import { z } from 'zod'

const RoomName = z
  .string()
  .trim()
  .normalize()
  .min(1, 'must not be empty')
  .max(50, 'must be at most 50 characters')
  .regex(/^\P{Cc}*$/u, 'must not have control characters')
  // A browser would read these as steps in the path.
  .refine((name) => name !== '.' && name !== '..', 'must be more than dots')

export const ChatRoom = z.object({ name: z.string(), createdAt: z.date() }).meta({ id: 'ChatRoom' })
export type ChatRoom = z.output<typeof ChatRoom>

export const NewRoom = z.object({ name: RoomName })

export const RoomParams = z.object({ room: RoomName })

export const RoomFilter = z.object({
  limit: z.int().min(1).max(200).default(100),
  cursor: z.string().optional(),
})
export type RoomFilter = z.output<typeof RoomFilter>

export const RoomPage = z.object({ items: z.array(ChatRoom), nextCursor: z.string().nullable() })

export const Author = z.object({ id: z.int(), name: z.string() }).meta({ id: 'Author' })

export const NewMessage = z.object({
  text: z.string().max(4000, 'must be at most 4,000 characters').regex(/\S/, 'must not be empty'),
})

export const Message = z.object({ user: Author, text: z.string(), sentAt: z.date() }).meta({ id: 'Message' })

export const Typing = z.object({ typing: z.boolean().default(true) })

/** The room log keeps JSON, so a date comes back from it as text. */
const StoredMessage = Message.extend({ sentAt: z.iso.datetime() })

export const History = z.object({
  items: z.array(z.object({ seq: z.int(), id: z.string(), data: StoredMessage })).describe('Oldest first'),
  nextBefore: z.int().nullable(),
  seq: z.int().describe('Join with this as `after`, to get every later message'),
})

export const HistoryFilter = z.object({
  before: z.int().min(1).optional().describe('The nextBefore of the page after this one'),
  limit: z.int().min(1).max(200).default(50),
})
