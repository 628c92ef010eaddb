import { z } from 'zod'

/** The schemas of the settings that choose the stores. Spread them into the app's own, which may replace any. */
export const storeSettings = {
  APP_URL: z
    .url({ protocol: /^https?$/ })
    .regex(/^\w+:\/\/[^/?#@]+\/?$/, 'must have no path, as in https://example.com')
    .transform((url) => new URL(url).origin)
    .optional(),
  SMTP_URL: z.string().optional(),
  MAIL_FROM: z.string().optional(),
  DATA_DIR: z.string().default('./data'),
  DATABASE_URL: z.string().optional(),
  REDIS_URL: z.url({ protocol: /^((redis|valkey)s?|(redis\+)?unix)$/ }).optional(),
  S3_BUCKET: z.string().optional(),
  S3_PREFIX: z.string().optional(),
  S3_REGION: z.string().optional(),
  S3_ENDPOINT: z.url().optional(),
  S3_ACCESS_KEY_ID: z.string().optional(),
  S3_SECRET_ACCESS_KEY: z.string().optional(),
  BACKUP_TO: z
    .string()
    .trim()
    .regex(/^(s3:\/\/|(?![\w+.-]{2,}:|["'~]))/, 'must be a folder, or s3://bucket/prefix')
    .optional(),
  BACKUP_CRON: z.string().default('0 3 * * *'),
  BACKUP_KEEP: z.int().min(1).max(10_000).default(7),
  /** For sealed cookies and stored secrets. Of several, separated by commas, the first seals and all open. */
  SECRET_KEY: z.array(z.string().min(32)).optional(),
}

/** The settings that the packages read. */
export interface Settings extends z.output<z.ZodObject<typeof storeSettings>> {
  PORT: number
  APP_NAME: string
  DATABASE_URL: string
  FILE_QUOTA?: number | undefined
  STORAGE_QUOTA?: number | undefined
  RATE_LIMITS: boolean
}
