import { accountsPages } from '../features/accounts/page.tsx'
import { chatPages } from '../features/chat/page.tsx'
import { filesPages } from '../features/files/page.tsx'
import { oauthPages } from '../features/oauth/page.tsx'
import { passkeysPages } from '../features/passkeys/page.tsx'
import { tasksPages } from '../features/tasks/page.tsx'
import { teamsPages } from '../features/teams/page.tsx'
import { twoFactorPages } from '../features/two-factor/page.tsx'
import type { WebFeature } from './page.ts'

/** Links in the header come in this order. */
export const features: WebFeature[] = [
  tasksPages,
  filesPages,
  chatPages,
  teamsPages,
  accountsPages,
  passkeysPages,
  oauthPages,
  twoFactorPages,
]
