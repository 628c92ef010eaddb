import type { AnyDatabase } from '../engine.ts'

export const TRIGGER_PREFIX = 'firesteel_live_'

export const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`

/** A write to a table. A scope of null stands for any, and a source of `''` says that the live tables have changed. */
export interface Change {
  source: string
  scope: unknown
}

export interface LiveTable {
  /** What its triggers call it. */
  source: string
  name: string
  scope: string | undefined
}

/** The table `firesteel_changes` on one engine. A cursor is text that only that engine understands. */
export interface ChangeLog {
  create(db: AnyDatabase): Promise<void>
  addTriggers(db: AnyDatabase, table: string, scope: string | undefined): Promise<void>
  dropTriggers(db: AnyDatabase, table: string): Promise<void>
  /** What would bring the triggers of `closeGaps` in line with the schema: transactions, each a list of statements. */
  gapRepairs(db: AnyDatabase, tables: readonly LiveTable[]): Promise<string[][]>
  liveTables(db: AnyDatabase): Promise<LiveTable[]>
  views(db: AnyDatabase): Promise<{ name: string }[]>
  /** The cursor of this moment. */
  head(db: AnyDatabase): Promise<string>
  /** What has been committed since `cursor`, each once. With `hasMore`, read again. Undefined if that is not known. */
  read(
    db: AnyDatabase,
    cursor: string,
  ): Promise<{ cursor: string; changes: Change[]; hasMore?: boolean } | undefined>
  /** Removes some of what came before `cursor`, and says how much. */
  prune(db: AnyDatabase, cursor: string, most: number): Promise<number>
}
