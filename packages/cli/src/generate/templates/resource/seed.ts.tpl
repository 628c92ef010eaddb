import type { Seed } from '@firesteel/db'
import type { Tables } from '../../db/schema.ts'
import { seedUpload } from '../../resources/attachments.ts'
import { dayNumber, inTurn } from '../../resources/samples.ts'
import { keeperOf } from '../../resources/team-files.ts'
import { demoUser } from '../accounts/seed.ts'
import { demoMember } from '../teams/seed.ts'
% for (const target of targets) {
import { {{pickable(target)}} } from '{{target.folder.replace('src/features', '..')}}/access.ts'
% }
import { add{{Type}} } from './queries.ts'
% if (enums.length > 0) {
import { {{enums.map(({ choices }) => choices).join(', ')}} } from './choices.ts'
% }

% const isChosen = ({ target }) => target && target.table !== table
% const chosen = references.filter(isChosen)
export const seed{{many.pascal}}: Seed<Tables> = {
  name: '{{many.text}}',
  async run(db) {
    const user = await {{isTeam ? 'demoMember' : 'demoUser'}}(db)
    if (await db.selectFrom('{{table}}').select('id').where('userId', '=', user.id).limit(1).executeTakeFirst()) return
% for (const { name, target } of chosen) {
    const {{name}}Rows = await {{pickable(target)}}(db, user).select('id').orderBy('id').limit(5).execute()
% }
    for (const {{chosen.length > 0 || fields.some(({ sample }) => sample) ? 'n' : '_n'}} of [1, 2, 3, 4, 5]) {
% const pick = ({ name, isUnique }) => `${name}Rows[${isUnique ? 'n - 1' : `n % ${name}Rows.length`}]?.id`
% for (const field of chosen.filter(({ isRequired }) => isRequired)) {
      const {{field.key}} = {{pick(field)}}
      if ({{field.key}} === undefined) return
% }
      await add{{Type}}(db, user, {
% for (const field of fields) {
  % if (field.sample) {
        {{field.key}}: {{field.type === 'datetime' ? `new Date(${field.sample})` : field.sample}},
  % } else if (field.links) {
        {{field.key}}: {{isChosen(field) ? `${field.name}Rows.slice(n - 1, n + 1).map(({ id }) => id)` : '[]'}},
  % } else if (isChosen(field)) {
        {{field.key}}{{field.isRequired ? '' : `: ${pick(field)} ?? null`}},
  % } else {
        {{field.key}}: {{field.isRequired ? `await seedUpload(db, ${isTeam ? 'await keeperOf(db, user)' : 'user'})` : 'null'}},
  % }
% }
      })
    }
  },
}
