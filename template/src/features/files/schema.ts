import { type FileRules, file } from 'firesteel'
import { z } from 'zod'
import { MAX_DESCRIPTION, MAX_FILE_SIZE, MAX_FILES_AT_ONCE } from './limits.ts'

export { ContentOptions } from '@firesteel/files'

/** For both ways to upload. Add `types` or `extensions` here. */
export const fileRules = { maxSize: MAX_FILE_SIZE } satisfies FileRules

export const Description = z
  .string()
  .trim()
  .max(MAX_DESCRIPTION, `must be at most ${MAX_DESCRIPTION} characters`)
  .default('')

export const NewFiles = z.object({
  files: z.array(file(fileRules)).min(1).max(MAX_FILES_AT_ONCE, `must be at most ${MAX_FILES_AT_ONCE}`),
  description: Description,
})
