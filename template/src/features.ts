import { accountsFeature } from './features/accounts/feature.ts'
import { chatFeature } from './features/chat/feature.ts'
import { filesFeature } from './features/files/feature.ts'
import { oauthFeature } from './features/oauth/feature.ts'
import { passkeysFeature } from './features/passkeys/feature.ts'
import { tasksFeature } from './features/tasks/feature.ts'
import { teamsFeature } from './features/teams/feature.ts'
import { twoFactorFeature } from './features/two-factor/feature.ts'

/** Each brings its routes, migrations, jobs, erasers and seeds. List one after those that it builds on. */
export const features = [
  accountsFeature,
  tasksFeature,
  filesFeature,
  chatFeature,
  teamsFeature,
  passkeysFeature,
  oauthFeature,
  twoFactorFeature,
] as const
