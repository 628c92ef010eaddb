import type { Generated, Kysely } from 'kysely'

export interface Item {
  id: number
  title: string
  priority: number
}

export interface Tables {
  items: Omit<Item, 'id'> & { id: Generated<number> }
}

// Both stacks run these same Kysely calls.

export async function fillItems(db: Kysely<Tables>): Promise<void> {
  await db.schema
    .createTable('items')
    .addColumn('id', 'integer', (column) => column.primaryKey())
    .addColumn('title', 'text', (column) => column.notNull())
    .addColumn('priority', 'integer', (column) => column.notNull())
    .execute()
  const items = Array.from({ length: 1000 }, (_, index) => ({ title: `Item ${index + 1}`, priority: 3 }))
  await db.insertInto('items').values(items).execute()
}

export function addItem(db: Kysely<Tables>, item: Omit<Item, 'id'>): Promise<Item> {
  return db.insertInto('items').values(item).returningAll().executeTakeFirstOrThrow()
}

export function findItem(db: Kysely<Tables>, id: number): Promise<Item | undefined> {
  return db.selectFrom('items').selectAll().where('id', '=', id).executeTakeFirst()
}

export function listItems(db: Kysely<Tables>, after: number): Promise<Item[]> {
  return db.selectFrom('items').selectAll().where('id', '>', after).orderBy('id').limit(50).execute()
}
