import type Pg from 'pg'
import type { Intake } from '../sharing/intake.ts'
import { sizeOf } from '../sharing/size-of.ts'

/**
 * Runs a query, and keeps its rows only while `intake` wants them. `pg` by itself would gather them all.
 * At a refusal `cancel` is called, and the connection is in use until that has ended too.
 */
export function readRowByRow(
  client: Pg.ClientBase,
  query: Pg.Query,
  intake: Intake,
  cancel: () => Promise<unknown>,
): Promise<Pg.QueryResult> {
  const rows: Pg.QueryResultRow[] = []
  let isWanted = true
  let refusal: Promise<never> | undefined
  query.on('row', (row) => {
    if (!isWanted) return
    try {
      isWanted = intake.add(sizeOf(row), rows.push(row))
    } catch (error) {
      isWanted = false
      rows.length = 0
      refusal = cancel().then(() => Promise.reject(error))
      refusal.catch(() => {})
    }
  })
  return new Promise((resolve, reject) => {
    query.on('error', (error) => (refusal ? resolve(refusal) : reject(error)))
    query.on('end', (result) => resolve(refusal ?? Object.assign(result as Pg.QueryResult, { rows })))
    client.query(query)
  })
}
