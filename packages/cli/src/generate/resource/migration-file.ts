import { type Field, lines } from './field.ts'
import type { Resource } from './resource.ts'

const column = ({ name, column, isOptional }: Field): string =>
  `      .addColumn('${name}', '${column}'${isOptional ? '' : ', (column) => column.notNull()'})`

export const migrationFile = ({
  Type,
  many,
  table,
  fields,
}: Resource): string => `import { type Migration, now } from '@firesteel/db'
import type { Generated } from 'kysely'

export interface ${Type}Tables {
  ${table}: {
    id: Generated<number>
    userId: number
${lines(fields, ({ name, typeScript, isOptional }) => `    ${name}: ${typeScript}${isOptional ? ' | null' : ''}`)}
    createdAt: Generated<Date>
  }
}

export const create${many.pascal}: Migration = {
  name: 'create-${many.kebab}',
  async up(db) {
    await db.schema
      .createTable('${table}')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
${lines(fields, column)}
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema.createIndex('${table}_by_user').on('${table}').columns(['userId', 'id']).execute()
  },
  async down(db) {
    await db.schema.dropTable('${table}').execute()
  },
}
`
