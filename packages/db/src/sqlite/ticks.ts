// SQLite cannot be interrupted from JavaScript, but a function that it calls can throw. So a read runs on the
// main thread only if each of its loops calls such a function now and then.
import type Sqlite from 'better-sqlite3'
import {
  AliasNode,
  AndNode,
  IdentifierNode,
  type JoinNode,
  OnNode,
  type OperationNode,
  ParensNode,
  type SelectQueryNode,
  TableNode,
  WhereNode,
} from 'kysely'
import { raw } from '../sql/nodes.ts'
import { sourceName } from '../sql/scope.ts'
import type { SqliteCatalog } from './catalog.ts'

export const TICK = 'firesteel_tick'

/** Always true. It names a column so that SQLite tries it in that table's loop, and calls for one row in eight. */
function tickOf(source: OperationNode, catalog: SqliteCatalog): OperationNode | undefined {
  const table = AliasNode.is(source) ? source.node : source
  const name = sourceName(source)
  const key = TableNode.is(table) && catalog.rowKey(table.table.identifier.name)
  if (!key || name === undefined) return undefined
  const [alias, column] = [IdentifierNode.create(name), IdentifierNode.create(key)]
  return raw`case when random() & 7 then 1 else ${TICK}(${alias}.${column}) end`
}

const after = (condition: OperationNode | undefined, tick: OperationNode): OperationNode =>
  condition ? AndNode.create(tick, ParensNode.create(condition)) : tick

/** The same query, with a tick before its conditions for each table that it reads. */
export function withTicks(query: SelectQueryNode, catalog: SqliteCatalog): SelectQueryNode {
  const ticks = query.from?.froms.map((source) => tickOf(source, catalog)) ?? []
  const joins = query.joins?.map((join): JoinNode => {
    const tick = tickOf(join.table, catalog)
    if (tick && join.on) return { ...join, on: OnNode.create(after(join.on.on, tick)) }
    ticks.push(tick)
    return join
  })
  const where = ticks
    .filter((tick) => tick !== undefined)
    .reduce<OperationNode | undefined>(after, query.where?.where)
  return { ...query, joins, where: where && WhereNode.create(where) }
}

interface Instruction {
  addr: number
  opcode: string
  p1: number
  p2: number
  p4: string | null
}

/** The instruction that ends a loop, and jumps back to its start. */
const endsLoop = ({ opcode }: Instruction): boolean => /^(?:Next|Prev|VNext|SorterNext)$/.test(opcode)
const isWithin = ({ addr }: Instruction, loop: Instruction): boolean => addr >= loop.p2 && addr < loop.addr

/** Counting a whole table and moving a window take a time that no tick bounds. */
const unbounded = /^(?:Count|AggInverse|AggValue)$/
/** Virtual tables that hold only what they are given, or the schema. A full-text index may take long over one row. */
const smallTables = /\b(?:json_each|json_tree|pragma_\w+)\b/gi
const SCHEMA_PAGE = 1

/**
 * Whether a statement ends or ticks soon, whatever the tables hold, going by its program (https://sqlite.org/opcode.html).
 * A loop over rows that the statement has gathered needs no tick, unless it is inside another such loop.
 */
export function isStoppable(handle: Sqlite.Database, sql: string, parameters: unknown[]): boolean {
  const program = handle.prepare<unknown[], Instruction>(`explain ${sql}`).all(parameters)
  const all = (opcodes: RegExp): Instruction[] => program.filter(({ opcode }) => opcodes.test(opcode))
  if (all(unbounded).length > 0 || all(/^VFilter$/).length > (sql.match(smallTables)?.length ?? 0))
    return false
  if (/\bwith\b/i.test(sql)) {
    const plan = handle.prepare<unknown[], { detail: string }>(`explain query plan ${sql}`).all(parameters)
    if (plan.some(({ detail }) => detail === 'RECURSIVE STEP')) return false
  }
  const stored = new Set(
    all(/^(?:OpenRead|ReopenIdx)$/).flatMap(({ p1, p2 }) => (p2 === SCHEMA_PAGE ? [] : p1)),
  )
  const ticks = program.filter(({ p4 }) => p4?.startsWith(TICK))
  const loops = program.filter(endsLoop)
  const ticked = ticks.map((tick) => loops.find((loop) => isWithin(tick, loop)))
  const others = loops.filter((loop) => !ticked.includes(loop))
  return others.every((loop) => !stored.has(loop.p1) && !others.some((outer) => isWithin(loop, outer)))
}
