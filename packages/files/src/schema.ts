import { z } from 'zod'

export const FileInfo = z
  .object({
    id: z.int(),
    name: z.string(),
    size: z.int(),
    type: z.string().describe('The media type that the content shows'),
    sha256: z.string(),
    description: z.string(),
    inline: z.boolean().describe('Whether a browser may show it, rather than save it'),
    createdAt: z.date(),
  })
  .meta({ id: 'File' })
export type FileInfo = z.output<typeof FileInfo>

export const FileList = z.object({ items: z.array(FileInfo) })

export const FilePage = FileList.extend({
  nextCursor: z.string().nullable(),
  used: z.int().describe('Bytes in all files of the account, and in its unfinished resumable uploads'),
  quota: z.int().describe('Bytes that the account may use'),
})

export const FileFilter = z.object({
  limit: z.int().min(1).max(200).default(50),
  cursor: z.string().optional(),
})
export type FileFilter = z.output<typeof FileFilter>

export const ContentOptions = z.object({
  // A bare `?download` has the empty text as its value.
  download: z.union([z.boolean(), z.literal('').transform(() => true)]).optional(),
})

export const UploadList = z.object({
  items: z.array(
    z.object({
      id: z.string(),
      name: z.string(),
      description: z.string(),
      length: z.int(),
      offset: z.int(),
      expiresAt: z.date(),
    }),
  ),
})
