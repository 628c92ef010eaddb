import { z } from 'zod'

export const NewItem = z.object({
  title: z.string().min(1).max(200),
  done: z.boolean(),
  priority: z.int().min(0).max(5),
  tags: z.array(z.string()),
})

/** For frameworks that hand a validator the raw text of a path or query. */
export const TextParams = z.object({ id: z.coerce.number().int() })
export const TextQuery = z.object({ limit: z.coerce.number().int().min(1).max(100), q: z.string() })
