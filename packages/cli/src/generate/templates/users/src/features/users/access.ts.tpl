import type { Database } from '../../db/schema.ts'
import type { Viewer } from '../../resources/viewer.ts'

% if (addsUsers) {
/** The accounts that someone may look up, and put in a row. To open that to everyone, give `readableUsers(db, user)`. */
export function knownUsers(db: Database, user: Viewer) {
  const self = db.selectFrom('users').select('id').where('id', '=', user.id)
  const added = db.selectFrom('addedUsers').select('addedId as id').where('userId', '=', user.id)
  % if (hasTeams) {
  const teams = db.selectFrom('teamMembers').select('teamId').where('userId', '=', user.id)
  const teammates = db.selectFrom('teamMembers').select('userId as id').where('teamId', 'in', teams)
  % }
  return readableUsers(db, user).where('users.id', 'in', self.union(added){{hasTeams ? '.union(teammates)' : ''}})
}

/** The accounts that show by name, to whoever may read a row that refers to them. Select only `id` and `name`. */
% } else {
/** The accounts that someone may pick, and see by name in the rows that refer to them. Select only `id` and `name`. */
% }
export const readableUsers = (db: Database, _user: Viewer) => db.selectFrom('users'){{closesAccounts ? ".where('users.closedAt', 'is', null)" : ''}}
