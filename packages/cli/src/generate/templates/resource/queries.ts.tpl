import { blameDuplicate, checkReferences, defineLinks, listPage, oneOrNull, related } from '@firesteel/db'
import type { InferResult } from 'kysely'
import type { Database } from '../../db/schema.ts'
import { attachmentColumns, releaseUpload, storedFileOf, uploadsOf, withUrl } from '../../resources/attachments.ts'
import { teamFiles } from '../../resources/team-files.ts'
import type { Viewer } from '../../resources/viewer.ts'
% for (const target of targets.filter(({ kind }) => kind !== 'user')) {
import { {{target.readable}} } from '../{{target.many.kebab}}/access.ts'
% }
% if (isTeam) {
import { type Member, readableTeamMembers } from '../teams/access.ts'
import { lockMember } from '../teams/guards.ts'
% }
import { knownUsers, readableUsers } from '../users/access.ts'
import { {{readable}} } from './access.ts'
import type { New{{Type}}, {{Type}}, {{Type}}Changes, {{Type}}Filter } from './schema.ts'

% for (const { links } of linked) {
const {{links.constant}} = defineLinks({ table: '{{links.table}}', from: '{{links.from}}', to: '{{links.to}}'{{within ? `, within: '${within}'` : ''}} })
% }

% const named = ({ readable, title }) => `${readable}(db, user).select(['id'${title ? `, '${title.name}'` : ''}])`
% if (references.length === 0 && !showsMaker) {
const selectRows = (db: Database, user: {{Viewer}}) => {{readable}}(db, user).selectAll('{{table}}')
% } else {
/** One statement gives each {{one.text}} with the rows that it refers to, as far as the user may see them. */
const selectRows = (db: Database, user: {{Viewer}}) =>
  {{readable}}(db, user)
    .selectAll('{{table}}')
    .select(({{linked.length < references.length || showsMaker ? 'eb' : ''}}) => [
  % for (const field of references) {
    % if (field.links) {
      {{field.links.constant}}.of('{{table}}', {{named(field.target)}}).as('{{field.name}}'),
    % } else if (field.target) {
      related({{named(field.target)}}, eb.ref('{{table}}.{{field.key}}')).as('{{field.name}}'),
    % } else {
      oneOrNull(eb.selectFrom('files').select(attachmentColumns).whereRef('files.id', '=', '{{table}}.{{field.key}}'){{within && !isTeam ? `.whereRef('files.userId', '=', '${table}.userId')` : ''}}).as('{{field.name}}'),
    % }
  % }
  % if (showsMaker) {
      related({{people.readable}}(db, user).select(['id', 'name']), eb.ref('{{table}}.userId')).as('user'),
  % }
    ])
% }

% const isShaped = linked.length + files.length > 0
% if (isShaped) {
const present = (row: InferResult<ReturnType<typeof selectRows>>[number]) => ({
  ...row,
  % for (const field of linked) {
  {{field.key}}: row.{{field.name}}.map(({ id }) => id),
  % }
  % for (const field of files) {
  {{field.name}}: withUrl(row.{{field.name}}, `{{path.replace(':teamId', '${row.teamId}')}}/${row.id}/{{field.words.kebab}}`),
  % }
})

% }
% if (references.length > 0) {
/** An id of a row that the user cannot see is refused like one that does not exist. */
const checkIds = (trx: Database, user: {{Viewer}}, values: {{Type}}Changes) =>
  checkReferences(values, {
  % for (const { key, target } of references) {
    {{key}}: {{target ? pickable(target) : isTeam ? 'teamFiles' : 'uploadsOf'}}(trx, user),
  % }
  })

% }
% const through = filters.filter(({ links }) => links)
% const spread = [...(searched.length > 0 ? ['q'] : []), 'sort', 'limit', 'cursor', ...through.map(({ filter }) => filter)]
export {{isShaped ? 'async ' : ''}}function list{{many.pascal}}(db: Database, user: {{Viewer}}, filter: {{Type}}Filter) {
  const { {{spread.join(', ')}}, ...where } = filter
  {{isShaped ? 'const page = await' : 'return'}} listPage(db, selectRows(db, user), {
% if (within) {
    within: '{{within}}',
% }
% if (searched.length > 0) {
    search: { text: q, columns: [{{literals(searched)}}] },
% }
    where,
% if (through.length > 0) {
    linked: [{{through.map(({ links, filter }) => `[${links.constant}, ${filter}]`).join(', ')}}],
% }
    sort,
    limit,
    cursor,
  })
% if (isShaped) {
  return { ...page, items: page.items.map(present) }
% }
}

% if (isShaped) {
export async function find{{Type}}(db: Database, user: {{Viewer}}, id: number) {
  const row = await selectRows(db, user).where('id', '=', id).executeTakeFirst()
  return row && present(row)
}
% } else {
export function find{{Type}}(db: Database, user: {{Viewer}}, id: number) {
  return selectRows(db, user).where('id', '=', id).executeTakeFirst()
}
% }

/** Finds {{one.withArticle}}, and keeps others from changing it until the transaction ends. */
export async function lock{{Type}}(trx: Database, user: {{Viewer}}, id: number) {
% if (isTeam) {
  await lockMember(trx, user, 'editor')
% }
  await {{readable}}(trx, user).select('id').where('id', '=', id).forNoKeyUpdate().execute()
  return find{{Type}}(trx, user, id)
}

% const blame = uniques.length > 0 ? '.catch(blameDuplicate)' : ''
% const saved = (id) => `${isShaped ? 'present(await ' : ''}selectRows(trx, user).where('id', '=', ${id}).executeTakeFirstOrThrow()${isShaped ? ')' : ''}`
% const linkKeys = linked.map(({ key }) => key).join(', ')
export async function add{{Type}}(trx: Database, user: {{Viewer}}, values: New{{Type}}) {
% if (isTeam) {
  await lockMember(trx, user, 'editor')
% }
% if (references.length > 0) {
  await checkIds(trx, user, values)
% }
% if (linkKeys) {
  const { {{linkKeys}}, ...columns } = values
% }
  const row = await trx
    .insertInto('{{table}}')
    .values({ ...{{linkKeys ? 'columns' : 'values'}}, {{isTeam ? 'teamId: user.teamId, ' : ''}}userId: user.id })
    .returning({{linkKeys ? `['id', '${within ?? 'userId'}']` : "'id'"}})
    .executeTakeFirstOrThrow(){{blame}}
% for (const { links, key } of linked) {
  await {{links.constant}}.set(trx, row, {{key}})
% }
  return {{saved('row.id')}}
}

export async function update{{Type}}(trx: Database, user: {{Viewer}}, before: {{Type}}{{isTeam ? '' : ' & { userId: number }'}}, changes: {{Type}}Changes) {
% const staying = (isTeam ? refs : knowsUsers ? references : []).filter(({ target }) => target === people)
% const fresh = ({ key, links }) => links ? `changes.${key}?.filter((id) => !before.${key}.includes(id))` : `changes.${key} === before.${key} ? undefined : changes.${key}`
% if (staying.length > 0) {
  // {{isTeam ? 'Someone who has left the team may stay where they are.' : 'Someone who is here already may stay, even if this user could not pick them.'}}
  await checkIds(trx, user, { ...changes, {{staying.map((field) => `${field.key}: ${fresh(field)}`).join(', ')}} })
% } else if (references.length > 0) {
  await checkIds(trx, user, changes)
% }
% if (linkKeys) {
  const { {{linkKeys}}, ...columns } = changes
% }
  // SQL has no update that sets nothing.
  if (Object.keys({{linkKeys ? 'columns' : 'changes'}}).length > 0) {
    await trx.updateTable('{{table}}').set({{linkKeys ? 'columns' : 'changes'}}).where('id', '=', before.id).execute(){{blame}}
  }
% for (const { links, key } of linked) {
  await {{links.constant}}.set(trx, before, {{key}})
% }
% for (const { key } of files) {
  if (changes.{{key}} !== undefined) await releaseUpload(trx, before.{{key}})
% }
  return {{saved('before.id')}}
}

export async function delete{{Type}}(trx: Database, row: {{Type}}): Promise<void> {
  await trx.deleteFrom('{{table}}').where('id', '=', row.id).execute()
% for (const { key } of files) {
  await releaseUpload(trx, row.{{key}})
% }
}
% if (files.length > 0) {

/** An attachment is read under the rule of its {{one.text}}, whoever uploaded it. */
export function find{{Type}}File(db: Database, user: {{Viewer}}, id: number, column: {{files.map(({ key }) => literal(key)).join(' | ')}}) {
  return storedFileOf(db, {{readable}}(db, user).select(column).where('id', '=', id))
}
% }
