import { passkeys } from '@firesteel/accounts/passkeys'

export const passkeysFeature = passkeys()
