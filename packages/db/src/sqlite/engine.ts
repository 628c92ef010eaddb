import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type Sqlite from 'better-sqlite3'
import type { Caller } from 'firesteel/internal'
import type { CompiledQuery, QueryResult, TransactionSettings } from 'kysely'
import { loadSqlite } from '../driver-package.ts'
import { Engine } from '../engine.ts'
import { busy, explain } from '../faults.ts'
import { Slots } from '../sharing/slots.ts'
import { bind, SqliteConnection } from './connection.ts'
import { DiskReserve } from './disk-reserve.ts'
import { QuickReader, type ReaderSettings } from './quick-reader.ts'
import { RemoteSession } from './remote-session.ts'
import { awaitSlice, isSliceSpent } from './slices.ts'
import type { SessionSettings } from './thread/session.ts'
import { Thread } from './threads.ts'
import { isBusy, translateError } from './translate-error.ts'
import { WriteQueue } from './write-queue.ts'

/** Four slow reads run at once in a process, two of them at most for one client. */
const slowReads = new Slots(4, 2)

// BEGIN alone is lazy: the first read is what fixes the moment.
const BEGIN_SNAPSHOT = 'begin; select 1 from sqlite_schema limit 1'
/** What only the connection that made it can see. */
const staysPrivate = /^\s*(?:attach\b|create\s+temp|create\b[^(]*\btemp"?\.)/i

type Read<Result> = (session: RemoteSession) => Promise<Result>

interface Settings extends ReaderSettings {
  timeout: number
  reserve: number | undefined
}

/** Switching a new file to WAL ignores the busy timeout, so two processes that start at once must retry. */
async function enableWal(session: RemoteSession, timeout: number): Promise<void> {
  const deadline = performance.now() + timeout
  for (;;) {
    try {
      return await session.call('exec', 'pragma journal_mode = wal')
    } catch (error) {
      if (!isBusy(error) || performance.now() > deadline) throw error
      await sleep(5)
    }
  }
}

async function closeWriter(writer: RemoteSession): Promise<void> {
  await writer.callLater('close').catch(() => {})
  writer.thread.giveBack()
}

/** A database file. Quick reads run on the main thread, slow ones on others, and all writes on a thread of their own. */
export class SqliteEngine extends Engine {
  readonly name = 'sqlite'
  readonly location: string
  readonly address: Engine['address']
  readonly reader: QuickReader
  readonly writer: RemoteSession
  readonly queue: WriteQueue
  readonly reserve: DiskReserve
  /** How many connections have changed the schema in a way that is not committed yet. */
  schemaChanges = 0
  readonly #reading: SessionSettings
  /** Those that are free. A read that is under way would hold the next one on its connection to its own, older, data. */
  readonly #slowReaders = new Set<RemoteSession>()
  readonly #slowReads = new Set<Promise<unknown>>()
  readonly #temporary: boolean
  #hasPrivateTables = false
  #isClosing = false
  #lastProbe = { at: Number.NEGATIVE_INFINITY, outcome: Promise.resolve() }

  /** Without a file it uses a temporary one, since two connections cannot share a database in memory. */
  static async open(given: string | undefined, settings: Settings): Promise<SqliteEngine> {
    const Database = loadSqlite()
    const { timeout, cacheSize } = settings
    const file = given ?? join(mkdtempSync(join(tmpdir(), 'firesteel-db-')), 'database.db')
    let writer: RemoteSession | undefined
    try {
      mkdirSync(dirname(file), { recursive: true })
      writer = new RemoteSession(Thread.forWriting(), { file, timeout, cacheSize, readonly: false })
      await writer.opened
      await enableWal(writer, timeout)
      // fullfsync is for macOS, where a plain fsync stops at the drive's cache.
      await writer.call('exec', 'pragma synchronous = full; pragma fullfsync = on; pragma foreign_keys = on')
      // secure_delete overwrites what is deleted, which would otherwise stay readable in the file.
      await writer.call('exec', 'pragma journal_size_limit = 67108864; pragma secure_delete = on')
      const reader = new QuickReader(new Database(file, { timeout, readonly: true }), settings)
      return new SqliteEngine(writer, reader, settings, given === undefined)
    } catch (cause) {
      if (writer) await closeWriter(writer)
      throw new Error(
        `Cannot open the SQLite database ${file}: ${explain(cause)}. Check DATABASE_URL, and that the folder can be written to.`,
        { cause },
      )
    }
  }

  private constructor(writer: RemoteSession, reader: QuickReader, settings: Settings, temporary: boolean) {
    super()
    const { timeout, cacheSize } = settings
    this.location = reader.handle.name
    this.address = { 'db.namespace': basename(this.location) }
    this.writer = writer
    this.reader = reader
    this.reserve = new DiskReserve(reader, settings.reserve)
    this.queue = new WriteQueue(writer, timeout, this.reserve.committed)
    this.#reading = { file: resolve(this.location), timeout, cacheSize, readonly: true }
    this.#temporary = temporary
  }

  /** Call after a statement that may have changed the schema, and when its transaction ends. */
  noteSchemaChange(sql: string): void {
    this.#hasPrivateTables ||= staysPrivate.test(sql)
    this.reader.ahead = this.#hasPrivateTables || this.schemaChanges > 0 ? this.writer : undefined
    this.reader.forgetSchema()
  }

  override readAtOnce<Row>(query: CompiledQuery): QueryResult<Row> | undefined {
    if (this.#isClosing || isSliceSpent()) return undefined
    const read = this.reader.read<Row>(query, query.parameters.map(bind))
    return typeof read === 'string' ? undefined : read
  }

  readOnThread<Result>(sql: string, caller: Caller | undefined, read: Read<Result>): Promise<Result> {
    return this.#closeAfter(this.#readInTurn(sql, caller, read))
  }

  readInNextSlice<Result>(read: () => Result | Promise<Result>): Promise<Result> {
    return this.#closeAfter(awaitSlice().then(() => (isSliceSpent() ? this.readInNextSlice(read) : read())))
  }

  #closeAfter<Result>(reading: Promise<Result>): Promise<Result> {
    const done = (): boolean => this.#slowReads.delete(reading)
    this.#slowReads.add(reading)
    reading.then(done, done)
    return reading
  }

  async #readInTurn<Result>(sql: string, caller: Caller | undefined, read: Read<Result>): Promise<Result> {
    const slot = await slowReads.take(caller, false)
    let session: RemoteSession | undefined
    try {
      const thread = Thread.forReading()
      session = [...this.#slowReaders].find((each) => each.thread === thread)
      session ??= new RemoteSession(thread, this.#reading)
      this.#slowReaders.delete(session)
      thread.users++
      await session.opened
      const [used, before] = [session, session.spent]
      return await read(used).finally(() => {
        this.reader.learn(sql, used.spent - before)
        this.#slowReaders.add(used)
      })
    } catch (error) {
      throw translateError(error)
    } finally {
      if (session) session.thread.users--
      slot.release()
    }
  }

  /** A reader of its own, which sees the data of this moment until it is closed. */
  async openSnapshot(): Promise<RemoteSession> {
    const session = new RemoteSession(Thread.forReading(), this.#reading)
    session.thread.users++
    try {
      await session.opened
      await session.call('exec', BEGIN_SNAPSHOT)
      return session
    } catch (error) {
      await this.closeSnapshot(session)
      throw translateError(error)
    }
  }

  async closeSnapshot(session: RemoteSession): Promise<void> {
    await session.call('close').catch(() => {})
    session.thread.users--
  }

  /** The same on the main thread, for copying the whole database in steps. Close it afterwards. */
  openHandle(): Sqlite.Database {
    const { file, timeout } = this.#reading
    return new (loadSqlite())(file, { timeout, readonly: true }).exec(BEGIN_SNAPSHOT)
  }

  /** Stores a write that changes nothing, at most once a second. */
  checkWritable(): Promise<void> {
    const at = performance.now()
    if (at - this.#lastProbe.at < 1000) return this.#lastProbe.outcome
    const outcome = this.queue.write('statement', async () => {
      const [found] = (await this.writer.call('all', 'pragma user_version', [])) as [{ user_version: number }]
      await this.writer.call('exec', `pragma user_version = ${found.user_version}`)
    })
    this.#lastProbe = { at, outcome }
    return outcome
  }

  /** Moves the log into the file and empties it. It lets other writes by while it waits for readers. */
  async emptyLog(): Promise<void> {
    const deadline = performance.now() + this.#reading.timeout
    while (!(await this.queue.write('alone', () => this.writer.callLater('emptyLog')))) {
      if (performance.now() > deadline) throw busy('a long read keeps the write-ahead log in use')
      await sleep(20)
    }
  }

  async acquireConnection(): Promise<SqliteConnection> {
    return new SqliteConnection(this)
  }

  beginTransaction(connection: SqliteConnection, settings: TransactionSettings): Promise<void> {
    return connection.begin(settings.accessMode === 'read only')
  }

  commitTransaction(connection: SqliteConnection): Promise<void> {
    return connection.end(true).then(this.announceWrite)
  }

  rollbackTransaction(connection: SqliteConnection): Promise<void> {
    return connection.end(false)
  }

  async releaseConnection(): Promise<void> {}

  async destroy(): Promise<void> {
    this.#isClosing = true
    await Promise.allSettled([this.queue.drain(), ...this.#slowReads])
    // The writer closes last, so that it folds the WAL into the database file.
    this.reader.handle.close()
    await Promise.allSettled(Array.from(this.#slowReaders, (session) => session.callLater('close')))
    await closeWriter(this.writer)
    if (this.#temporary) rmSync(dirname(this.location), { recursive: true, force: true })
  }
}
