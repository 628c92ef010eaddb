import type Pg from 'pg'
import { type Intake, LARGE_RESULT } from '../sharing/intake.ts'
import { sizeOf } from '../sharing/size-of.ts'

/**
 * Runs a query, and keeps its rows only while `intake` wants them. `pg` by itself would gather them all.
 * The rest is cancelled at a refusal, and also where it is large and no transaction would be lost with it.
 * The connection is in use until `cancel` has ended too.
 */
export function readRowByRow(
  client: Pg.ClientBase,
  query: Pg.Query,
  intake: Intake,
  cancel: () => Promise<unknown>,
  inTransaction: boolean,
): Promise<Pg.QueryResult> {
  const rows: Pg.QueryResultRow[] = []
  let isWanted = true
  let unwanted = 0
  let outcome: Promise<Pg.QueryResult> | undefined
  query.on('row', (row, result) => {
    const size = sizeOf(row)
    if (!isWanted) {
      intake.drop(size)
      unwanted += size
      if (unwanted < LARGE_RESULT || inTransaction) return
      outcome ??= cancel().then(() => Object.assign(result as Pg.QueryResult, { rows, command: 'SELECT' }))
      return
    }
    try {
      isWanted = intake.add(size, rows.push(row))
    } catch (error) {
      isWanted = false
      rows.length = 0
      outcome = cancel().then(() => Promise.reject(error))
      outcome.catch(() => {})
    }
  })
  return new Promise((resolve, reject) => {
    query.on('error', (error) => (outcome ? resolve(outcome) : reject(error)))
    query.on('end', (result) => resolve(outcome ?? Object.assign(result as Pg.QueryResult, { rows })))
    client.query(query)
  })
}
