import { z } from 'zod'

const Issue = z.object({
  path: z.string().describe('The field, dotted as in tags.0. Empty for the value as a whole'),
  message: z.string(),
})

/** The schema of the standard error, for a status that a handler gives: `responses: { 404: ErrorReply }`. */
export const ErrorReply = z
  .object({
    error: z.string().describe("The status's reason phrase"),
    message: z.string().describe('What went wrong, for people'),
    status: z.int().min(400).max(599),
    error_type: z.string().describe('The kind of error, such as validation_error'),
    error_code: z.string().describe('A stable name to switch on, such as VALIDATION_FAILED'),
    metadata: z.looseObject({
      issues: z.array(Issue).optional().describe('Each fault of a request that failed validation'),
      requestId: z.string().optional().describe("Finds a 5xx in the server's log"),
    }),
    timestamp: z.iso.datetime(),
  })
  .meta({ id: 'ErrorReply' })
