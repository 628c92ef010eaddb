// Made by this command{{kind === 'resource' ? ', which later ones read here' : ''}}:
// {{command}}
import { createSearchIndex, decimal, dropSearchIndex, enqueueOnRelease, type Migration, makeLive, stopEnqueueOnRelease } from '@firesteel/db'

export const {{migration.camel}}: Migration = {
  name: '{{migration.kebab}}',
% if (at) {
  at: '{{at}}',
% }
  async up(db) {
% for (const field of added.columns) {
  % if (field.isNullable && field.isRequired) {
    // The {{many.text}} that exist have no {{field.words.text}} until they are given one.
  % }
    await db.schema.alterTable('{{table}}'){{include('resource/column', { field, isLater: true })}}.execute()
% }
{{include('resource/fittings', { ...added, searched: isSearched ? searched : [], live: [] })}}
  },
  async down(db) {
% for (const { key } of added.files) {
    await stopEnqueueOnRelease(db, '{{table}}', '{{key}}')
% }
% const earlier = searched.filter((name) => !added.searched.includes(name))
% if (isSearched && earlier.length > 0) {
    await createSearchIndex(db, '{{table}}', { columns: [{{literals(earlier)}}]{{within ? `, within: '${within}'` : ''}} })
% } else if (isSearched) {
    await dropSearchIndex(db, '{{table}}')
% }
% for (const index of added.indexes) {
    await db.schema.dropIndex('{{index.name}}').execute()
% }
% for (const { links } of added.linked) {
    await db.schema.dropTable('{{links.table}}').execute()
% }
% for (const { key } of added.columns) {
    await db.schema.alterTable('{{table}}').dropColumn('{{key}}').execute()
% }
  },
}
