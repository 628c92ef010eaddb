import { join } from 'node:path'
import { storeSettings } from '@firesteel/app'
import { loadConfig } from 'firesteel'
import { z } from 'zod'

const Settings = z
  .object({
    // APP_URL, SECRET_KEY, and those that choose the stores. .env.example explains each.
    ...storeSettings,
    PORT: z.int().min(0).max(65_535).default(3000),
    HOST: z.string().default('127.0.0.1'),
    /** What mail, and the devices that people sign in with, call the app. */
    APP_NAME: z.string().trim().max(100).default('firesteel-app'),
    /** Bytes of files that one account may keep. */
    FILE_QUOTA: z
      .int()
      .min(0)
      .default(10 * 1024 ** 3),
    /** Bytes of rows and files that one account may store, with the teams that it owns. */
    STORAGE_QUOTA: z.int().min(0).optional(),
    OIDC_NAME: z.string().optional(),
    OIDC_ISSUER: z.url({ protocol: /^https?$/ }).optional(),
    OIDC_CLIENT_ID: z.string().optional(),
    OIDC_CLIENT_SECRET: z.string().optional(),
    GOOGLE_CLIENT_ID: z.string().optional(),
    GOOGLE_CLIENT_SECRET: z.string().optional(),
    GITHUB_CLIENT_ID: z.string().optional(),
    GITHUB_CLIENT_SECRET: z.string().optional(),
    TRUST_PROXY: z.string().optional(),
    RATE_LIMITS: z.boolean().default(true),
    API_DOCS: z.boolean().default(true),
    LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  })
  .transform((settings) => ({
    ...settings,
    DATABASE_URL: settings.DATABASE_URL ?? `sqlite:${join(settings.DATA_DIR, 'app.db')}`,
  }))

export type Config = z.output<typeof Settings>

/** Reads `.env` and the environment, or only `env` if that is given. One error lists every bad setting. */
export function readConfig(env?: Record<string, string>): Config {
  // The browser tests set ENV_FILE=off, so that they never reach the stores that your .env names.
  const directory = env || process.env.ENV_FILE === 'off' ? false : '.'
  return loadConfig(Settings, { env, directory })
}
