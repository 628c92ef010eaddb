/** `FIRESTEEL_PROFILE`, else `NODE_ENV`. With neither it is `production`, so that a forgotten setting never shows internals. */
export function currentProfile(env: Record<string, string | undefined> = process.env): string {
  return env.FIRESTEEL_PROFILE || env.NODE_ENV || 'production'
}
