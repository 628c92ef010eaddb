import type { Kind } from './app-names.ts'

interface Packaged {
  /** The folder in src/features that brings it. */
  feature: string
  from: string
  names: Partial<Record<Kind, string[]>>
}

/** What an app takes from its features' packages, and so does not show in its source. A test keeps it complete. */
export const packagedNames: Packaged[] = [
  {
    feature: 'accounts',
    from: '@firesteel/accounts',
    names: {
      table: [
        'users',
        'credentials',
        'mailedLinks',
        'accountsUses',
        'accountsEvents',
        'accountsDevices',
        'accountsStorage',
      ],
      migration: [
        'create-accounts',
        'add-closing-and-token-parents',
        'make-accounts-live',
        'add-mailed-links',
        'add-account-security-records',
      ],
      'API path': [
        '/api/accounts',
        '/api/accounts/passkeys',
        '/api/accounts/oauth',
        '/api/accounts/two-factor',
      ],
      schema: ['User', 'OwnUser', 'SignIn', 'Token'],
    },
  },
  {
    feature: 'teams',
    from: '@firesteel/accounts/teams',
    names: {
      table: ['teams', 'teamMembers', 'teamInvitations', 'teamRooms'],
      migration: ['create-teams'],
      'API path': [
        '/api/teams',
        '/api/invitations',
        '/api/teams/:teamId/members',
        '/api/teams/:teamId/invitations',
      ],
      schema: ['Team', 'TeamMember', 'TeamInvitation'],
    },
  },
  {
    feature: 'passkeys',
    from: '@firesteel/accounts/passkeys',
    names: { table: ['passkeys', 'passkeyChallenges'], migration: ['create-passkeys'], schema: ['Passkey'] },
  },
  {
    feature: 'oauth',
    from: '@firesteel/accounts/providers',
    names: { table: ['providerAccounts'], migration: ['create-provider-accounts'] },
  },
  {
    feature: 'two-factor',
    from: '@firesteel/accounts/codes',
    names: { table: ['authenticatorApps', 'recoveryCodes'], migration: ['create-two-factor'] },
  },
  {
    feature: 'files',
    from: '@firesteel/files',
    names: {
      table: ['files', 'fileUsage', 'fileUploads', 'fileUploadPieces'],
      migration: ['create-files', 'make-files-live', 'add-file-uploads'],
      schema: ['File'],
    },
  },
]
