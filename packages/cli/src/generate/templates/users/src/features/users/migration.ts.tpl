import { createSearchIndex, dropSearchIndex, type Migration, makeLive } from '@firesteel/db'

export const listUsers: Migration = {
  name: 'list-users',
% if (at) {
  at: '{{at}}',
% }
  async up(db) {
    await createSearchIndex(db, 'users', { columns: ['name'] })
    await makeLive(db, 'users', { scope: 'id' })
  },
  down: (db) => dropSearchIndex(db, 'users'),
}
