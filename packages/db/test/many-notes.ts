import { sql } from 'kysely'

export async function addNotes(db, count: number, values: object = {}) {
  for (let at = 0; at < count; at += 500) {
    const rows = Array.from({ length: Math.min(500, count - at) }, (_, n) => ({
      title: `note ${at + n}`,
      ...values,
    }))
    await db.insertInto('notes').values(rows).execute()
  }
}

/** A read whose time grows with the square of the number of notes. */
export const pairs = (db) =>
  db
    .selectFrom(['notes as a', 'notes as b'])
    .select(sql<number>`count(*)`.as('count'))
    .where(sql`a.title || b.title <> ''`)

/** The outcome of `work`, and how many turns the event loop had before it. */
export async function counting(work) {
  let [turns, isOver] = [0, false]
  const turn = () => isOver || setImmediate(turn, turns++)
  setImmediate(turn)
  try {
    return { result: await work(), turns }
  } finally {
    isOver = true
  }
}
