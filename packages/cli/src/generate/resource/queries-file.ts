import type { Resource } from './resource.ts'

export const queriesFile = ({
  Type,
  one,
  many,
  item,
  table,
  fields,
}: Resource): string => `import { type Page, paginate } from '@firesteel/db'
import type { Database } from '../../db/schema.ts'
import type { New${Type}, ${Type}, ${Type}Changes, ${Type}Filter } from './schema.ts'

const columns = ['id', ${fields.map(({ name }) => `'${name}'`).join(', ')}, 'createdAt'] as const

/** Every read names its owner, here or in the list, so nobody sees another account's ${many.text}. */
const ownedBy = (db: Database, userId: number) => db.selectFrom('${table}').select(columns).where('userId', '=', userId)

export function list${many.pascal}(db: Database, userId: number, filter: ${Type}Filter): Promise<Page<${Type}>> {
  return paginate(db.selectFrom('${table}').select(columns), { within: ['userId', userId], by: ['id'], direction: 'desc', ...filter })
}

export function find${one.pascal}(db: Database, userId: number, id: number): Promise<${Type} | undefined> {
  return ownedBy(db, userId).where('id', '=', id).executeTakeFirst()
}

export function add${one.pascal}(db: Database, userId: number, ${item}: New${Type}): Promise<${Type}> {
  return db
    .insertInto('${table}')
    .values({ ...${item}, userId })
    .returning(columns)
    .executeTakeFirstOrThrow()
}

export function update${one.pascal}(db: Database, userId: number, id: number, changes: ${Type}Changes): Promise<${Type} | undefined> {
  // SQL has no update that sets nothing.
  if (Object.keys(changes).length === 0) return find${one.pascal}(db, userId, id)
  return db
    .updateTable('${table}')
    .set(changes)
    .where('userId', '=', userId)
    .where('id', '=', id)
    .returning(columns)
    .executeTakeFirst()
}

/** Says whether there was one to delete. */
export async function delete${one.pascal}(db: Database, userId: number, id: number): Promise<boolean> {
  const result = await db.deleteFrom('${table}').where('userId', '=', userId).where('id', '=', id).executeTakeFirst()
  return result.numDeletedRows > 0
}
`
