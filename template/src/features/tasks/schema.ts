import { z } from 'zod'

const Title = z.string().trim().min(1, 'must not be empty').max(500, 'must be at most 500 characters')
const Tag = z.string().trim().min(1, 'must not be empty').max(50, 'must be at most 50 characters')
const Tags = z
  .array(Tag)
  .max(20, 'must be at most 20')
  .overwrite((tags) => [...new Set(tags)])
const DueOn = z.iso.date('must be a date such as 2030-01-31').nullable()

export const Task = z
  .object({
    id: z.int(),
    title: z.string(),
    done: z.boolean(),
    tags: z.array(z.string()),
    dueOn: z.iso.date().nullable(),
    version: z.int().describe('Counts changes. In quotes, it is the ETag.'),
    createdAt: z.date(),
  })
  .meta({ id: 'Task' })
export type Task = z.output<typeof Task>

export const TaskPage = z.object({ items: z.array(Task), nextCursor: z.string().nullable() })

export const NewTask = z.object({
  title: Title,
  done: z.boolean().default(false),
  tags: Tags.default([]),
  dueOn: DueOn.default(null),
})
export type NewTask = z.output<typeof NewTask>

export const TaskChanges = z.object({ title: Title, done: z.boolean(), tags: Tags, dueOn: DueOn }).partial()
export type TaskChanges = z.output<typeof TaskChanges>

export const TaskFilter = z.object({
  done: z.boolean().optional(),
  tag: z.string().max(50).optional(),
  q: z.string().max(500).optional().describe('Text to find in the title'),
  limit: z.int().min(1).max(200).default(50),
  cursor: z.string().optional(),
})
export type TaskFilter = z.output<typeof TaskFilter>

export const TaskEvent = z.object({ change: z.enum(['created', 'updated', 'deleted']), id: z.int() })
export type TaskEvent = z.output<typeof TaskEvent>
