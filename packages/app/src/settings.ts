/** The settings that the packages read. An app's `src/config.ts` gives them, with their defaults. */
export interface Settings {
  PORT: number
  APP_NAME: string
  APP_URL?: string | undefined
  SMTP_URL?: string | undefined
  MAIL_FROM?: string | undefined
  DATA_DIR: string
  DATABASE_URL: string
  REDIS_URL?: string | undefined
  FILE_QUOTA?: number | undefined
  STORAGE_QUOTA?: number | undefined
  S3_BUCKET?: string | undefined
  S3_PREFIX?: string | undefined
  S3_REGION?: string | undefined
  S3_ENDPOINT?: string | undefined
  S3_ACCESS_KEY_ID?: string | undefined
  S3_SECRET_ACCESS_KEY?: string | undefined
  BACKUP_TO?: string | undefined
  BACKUP_CRON: string
  BACKUP_KEEP: number
  SECRET_KEY?: string[] | undefined
  RATE_LIMITS: boolean
}
