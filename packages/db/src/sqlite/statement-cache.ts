const LONGEST_SQL = 20_000

/** Keeps something for each of the statements in use. */
export class StatementCache<Value> {
  readonly #entries = new Map<string, { value: Value; used: boolean }>()
  readonly #size: number

  constructor(size: number) {
    this.#size = size
  }

  get(sql: string): Value | undefined {
    const entry = this.#entries.get(sql)
    if (entry) entry.used = true
    return entry?.value
  }

  keep(sql: string, value: Value): Value {
    if (sql.length > LONGEST_SQL) return value
    if (this.#entries.size >= this.#size) this.#evict()
    this.#entries.set(sql, { value, used: false })
    return value
  }

  clear(): void {
    this.#entries.clear()
  }

  /** Second-chance eviction: a hit costs one flag, and one-off statements cannot push out those in use. */
  #evict(): void {
    for (const [sql, entry] of this.#entries) {
      this.#entries.delete(sql)
      if (!entry.used) return
      entry.used = false
      this.#entries.set(sql, entry)
    }
  }
}
