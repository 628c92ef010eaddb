import { accounts } from '@firesteel/accounts'
import { feature } from '@firesteel/app'
import { mails } from './mails.ts'
import { seedAccounts } from './seed.ts'

export const accountsFeature = feature({
  // It also takes `fields` of your own, and the hooks `onCreate` and `onDelete`.
  ...accounts({
    mails,
    // Or 'closed', { invited: true }, or { domains: ['example.com'] }.
    registration: 'open',
    refuseCommonPasswords: true,
    idleTimeout: true,
    limitStorage: true,
    mailNewDevices: true,
    secureCookies: true,
  }),
  seeds: [seedAccounts],
})
