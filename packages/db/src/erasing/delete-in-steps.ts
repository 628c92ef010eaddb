import { setImmediate as nextTurn } from 'node:timers/promises'
import { HttpError } from 'firesteel'
import { type Kysely, sql } from 'kysely'
import { type AnyDatabase, internal } from '../engine.ts'
import { storedName } from '../migrations/catalog.ts'
import { perEngine } from '../sql/per-engine.ts'
import { StepSize } from '../step-size.ts'
import { type ForeignKey, foreignKeysOf } from './foreign-keys.ts'

const mostRows = 250
const address = perEngine({ sqlite: sql`_rowid_`, postgres: sql`ctid` })

interface Walk {
  db: Kysely<unknown>
  /** The keys to follow, each with the values that it is being emptied of, so that a circle of rows ends. */
  keys: Map<ForeignKey, Set<unknown>>
  /** The tables whose rows may refuse each other's deletion, unless they go in one statement. */
  knotted: Set<string>
  sizes: Map<object, StepSize>
  signal: AbortSignal | undefined
}

const isStillInUse = (error: unknown): boolean =>
  error instanceof HttpError && error.code === 'FOREIGN_KEY_VIOLATION'

const walkOf = (
  db: Kysely<unknown>,
  keys: ForeignKey[],
  followed: ForeignKey[],
  signal?: AbortSignal,
): Walk => ({
  db,
  keys: new Map(followed.map((key) => [key, new Set()])),
  knotted: new Set(
    keys.filter((key) => key.action === 'refuse' && key.child === key.parent).map(({ child }) => child),
  ),
  sizes: new Map(),
  signal,
})

/** Clears or deletes the rows that refer by one key to any of `values`, each after what refers to it. */
async function emptyKey(
  walk: Walk,
  key: Pick<ForeignKey, 'child' | 'column' | 'action'>,
  values: unknown[],
): Promise<void> {
  const { db, signal } = walk
  const below = [...walk.keys.keys()].filter(({ parent }) => parent === key.child && key.action !== 'clear')
  const [child, column] = [sql.id(key.child), sql.id(key.column)]
  const change =
    key.action === 'clear' ? sql`update ${child} set ${column} = null` : sql`delete from ${child}`
  const columns = [
    sql`${address} as address`,
    ...below.map(({ target }, at) => sql`${sql.id(target)} as ${sql.id(`${at}`)}`),
  ]
  const matching = sql`where ${column} in (${sql.join(values)})`
  const size = walk.sizes.get(key) ?? new StepSize(mostRows)
  walk.sizes.set(key, size)
  // A small step may get nowhere: a trigger keeps its rows, or rows beyond it hold on to them.
  let isStuck = false
  for (let previous: unknown[] = []; ; await nextTurn()) {
    signal?.throwIfAborted()
    const limit = isStuck ? mostRows : size.rows
    const { rows } = await sql<
      Record<string, unknown>
    >`select ${sql.join(columns)} from ${child} ${matching} limit ${limit}`.execute(db)
    const addresses = rows.map((row) => row.address)
    if (rows.length === 0 || (isStuck && addresses.join() === previous.join())) return
    await emptyKeys(walk, below, (at) => rows.map((row) => row[at]))
    const began = performance.now()
    try {
      await sql`${change} ${matching} and ${address} in (${sql.join(addresses)})`.execute(db)
      size.record(rows.length, performance.now() - began)
      isStuck ||= previous.includes(addresses[0])
      previous = addresses
    } catch (error) {
      if (isStuck || !isStillInUse(error) || !walk.knotted.has(key.child)) throw error
      isStuck = true
    }
  }
}

/** A table whose rows another still uses goes after that one. What can go in no order is left to the database. */
async function emptyKeys(walk: Walk, keys: ForeignKey[], valuesOf: (at: number) => unknown[]): Promise<void> {
  const left = new Map(keys.entries())
  for (let before = Infinity; left.size < before; ) {
    before = left.size
    for (const [at, key] of left) {
      const underWay = walk.keys.get(key) as Set<unknown>
      const values = valuesOf(at).filter((value) => !underWay.has(value))
      for (const value of values) underWay.add(value)
      try {
        if (values.length > 0) await emptyKey(walk, key, values)
        left.delete(at)
      } catch (error) {
        if (!isStillInUse(error)) throw error
      } finally {
        for (const value of values) underWay.delete(value)
      }
    }
  }
}

/**
 * Deletes the row with this `id`, after all that cascades from it, in commits of about 20 ms each, so that
 * other work goes on meanwhile. It is not all or nothing: if it is cut short, call it again. It clears `set
 * null` references in the same steps.
 */
export async function deleteInSteps(
  database: AnyDatabase,
  table: string,
  id: number | string,
  { signal }: { signal?: AbortSignal | undefined } = {},
): Promise<void> {
  if (database.isTransaction) {
    throw new Error(
      'deleteInSteps() commits each step, so it cannot run in a transaction. Give it the database itself.',
    )
  }
  const db = internal<unknown>(database)
  const all = await foreignKeysOf(db)
  const followed = all.filter(({ action }) => action !== 'refuse')
  const keys = followed.filter(({ parent, target }) => parent === table && target === 'id')
  await emptyKeys(walkOf(db, all, followed, signal), keys, () => [id])
  await sql`delete from ${sql.id(table)} where id = ${id}`.execute(db)
}

/**
 * Deletes the rows where a column has a value, such as `['userId', 7]`, in the steps of `deleteInSteps`. A key that
 * would refuse that is set to null, and if its column takes none, its row is deleted too.
 */
export async function deleteWithDependants<Tables, Table extends keyof Tables & string>(
  database: Kysely<Tables>,
  table: Table,
  [column, value]: readonly [column: keyof Tables[Table] & string, value: number | string],
): Promise<void> {
  const db = internal<unknown>(database)
  const key = {
    child: storedName(database, table),
    column: storedName(database, column),
    action: 'cascade',
  } as const
  const keys = (await foreignKeysOf(db)).map(
    (each): ForeignKey => (each.action === 'refuse' && each.nullable ? { ...each, action: 'clear' } : each),
  )
  await emptyKey(walkOf(db, keys, keys), key, [value])
}
