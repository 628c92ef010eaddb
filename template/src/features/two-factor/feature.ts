import { codes } from '@firesteel/accounts/codes'

export const twoFactorFeature = codes()
