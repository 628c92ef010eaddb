/** Sets the profile that the app's code will see, and gives it. Commands default to development. */
export function chooseProfile(asked: string | undefined): string {
  const { env } = process
  env.FIRESTEEL_PROFILE = asked || env.FIRESTEEL_PROFILE || env.NODE_ENV || 'development'
  return env.FIRESTEEL_PROFILE
}
