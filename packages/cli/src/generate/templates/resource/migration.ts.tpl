// Made by this command, which later ones read here:
// {{command}}
import { createSearchIndex, decimal, dropSearchIndex, enqueueOnRelease, type Migration, makeLive, now, stopEnqueueOnRelease } from '@firesteel/db'
import type { Generated } from 'kysely'

export interface {{Type}}Tables {
  {{table}}: {
    id: Generated<number>
% if (isTeam) {
    teamId: number
    /** Who made it. It stays with the team when they go. */
% }
    userId: number{{isTeam ? ' | null' : ''}}
% for (const field of columns) {
    {{field.key}}: {{field.typeScript}}{{field.isNullable ? ' | null' : ''}}
% }
    createdAt: Generated<Date>
  }
% for (const { links } of linked) {
  {{links.table}}: { {{links.from}}: number; {{links.to}}: number{{within ? `; ${within}: number` : ''}} }
% }
}

% if (at) {
declare module '@firesteel/app' {
  interface Tables extends {{Type}}Tables {}
}

% }
export const create{{many.pascal}}: Migration = {
  name: 'create-{{many.kebab}}',
% if (at) {
  at: '{{at}}',
% }
  async up(db) {
    await db.schema
      .createTable('{{table}}')
      .addColumn('id', 'serial', (column) => column.primaryKey())
% if (isTeam) {
      .addColumn('teamId', 'integer', (column) => column.notNull().references('teams.id').onDelete('cascade'))
      .addColumn('userId', 'integer', (column) => column.references('users.id').onDelete('set null'))
% } else {
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
% }
% for (const field of first.columns) {
      {{include('resource/column', { field, isLater: false })}}
% }
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
{{include('resource/fittings', { ...first, indexes: [...ownIndexes, ...first.indexes], live: [table] })}}
  },
  async down(db) {
% for (const { key } of first.files) {
    await stopEnqueueOnRelease(db, '{{table}}', '{{key}}')
% }
% if (first.searched.length > 0) {
    await dropSearchIndex(db, '{{table}}')
% }
% for (const { links } of first.linked) {
    await db.schema.dropTable('{{links.table}}').execute()
% }
    await db.schema.dropTable('{{table}}').execute()
  },
}
