import { feature } from '@firesteel/app'
import { router } from 'firesteel'
import { createAddedUsers } from './added-users.ts'
import { listUsers } from './migration.ts'
import { users } from './routes.ts'

export const usersFeature = feature({
  name: 'users',
% if (addsUsers) {
  routes: (services) => router().nest('/api/users', users(services)),
% }
  migrations: [{{[listsIndex && 'listUsers', addsUsers && 'createAddedUsers'].filter(Boolean).join(', ')}}],
% if (addsUsers) {
  erasure: { goes: ['The list of people whom you added by their address'] },
% }
})
