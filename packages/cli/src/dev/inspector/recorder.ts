import { AsyncLocalStorage } from 'node:async_hooks'
import type { HttpRequest, Reply } from 'firesteel'
import { extractorsRun, type Observer, type Operation, traceOf } from 'firesteel/internal'
import { hideInTarget, hideInText } from './hide-secrets.ts'

export const MOST_RUNS = 100
/** Different statements that are kept of one run. */
const MOST_STATEMENTS = 100
const LONGEST_TARGET = 500
const LONGEST_STACK = 10_000
/** Milliseconds. */
export const SLOW_QUERY = 50
export const REPEATED_QUERY = 3

/** All the times that one run sent the same SQL. */
export interface Statement {
  count: number
  total: number
  longest: number
  failure: unknown
}

/** A request, a run of a watch or an attempt at a job, as the page shows it. It holds no secret. */
export interface Run {
  readonly id: number
  readonly at: Date
  readonly kind: Operation['kind']
  title: string
  route: string | undefined
  needs: ReturnType<typeof extractorsRun>
  /** Undefined while it is under way. */
  status: string | undefined
  ms: number
  queries: number
  /** Where a 5xx or a job's failure came from. */
  fault?: { place: string | undefined; stack: string } | undefined
  readonly statements: Map<string, Statement>
}

const titleOf = ({ method, path, queryString, route }: HttpRequest): string =>
  `${method} ${hideInTarget(`${path}?${queryString}`.slice(0, LONGEST_TARGET), route?.path)}`

function faultIn(error: unknown): Run['fault'] {
  if (!(error instanceof Error)) return undefined
  const { place, stack = [] } = traceOf(error)
  // A frame's path would be taken for a secret.
  const lines = stack.join('\n').slice(0, LONGEST_STACK).split('\n')
  return { place, stack: lines.map((line) => (/^ {4}at /.test(line) ? line : hideInText(line))).join('\n') }
}

/** Keeps the latest runs of the app, with the queries of each. */
export class Recorder {
  /** The newest is first. */
  readonly runs: Run[] = []
  readonly #current = new AsyncLocalStorage<Run | undefined>()
  readonly #isOwn: (request: HttpRequest) => boolean
  #count = 0

  constructor(isOwn: (request: HttpRequest) => boolean) {
    this.#isOwn = isOwn
  }

  readonly observer: Observer = (operation, work) => {
    const request = operation.subject as HttpRequest | undefined
    if (request && this.#isOwn(request)) return this.#current.run(undefined, work)
    if (request || operation.kind === 'job') return this.#recordRun(operation, request, work)
    const run = this.#current.getStore()
    return operation.kind === 'query' && run && !run.status ? this.#recordQuery(operation, run, work) : work()
  }

  async #recordRun<Result>(
    { kind, attributes }: Operation,
    request: HttpRequest | undefined,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const start = performance.now()
    const run: Run = {
      ...{ id: ++this.#count, at: new Date(), kind, title: '', route: undefined, needs: [] },
      ...{ status: undefined, ms: 0, queries: 0, statements: new Map() },
    }
    const describe = (): void => {
      run.title = request ? titleOf(request) : String(attributes['messaging.destination.name'])
      run.route = request?.route?.path
    }
    this.runs.length = Math.min(this.runs.unshift(run), MOST_RUNS)
    // Started first, since its route tells which parts of its path to hide.
    const working = this.#current.run(run, work)
    describe()
    try {
      const result = await working
      const error = request && (result as Reply).error
      if (error && error.status >= 500) run.fault = faultIn(error)
      return result
    } catch (error) {
      run.fault = faultIn(error)
      throw error
    } finally {
      run.ms = performance.now() - start
      run.status = String(
        attributes['http.response.status_code'] ?? (attributes['error.type'] ? 'failed' : 'done'),
      )
      run.needs = request ? extractorsRun(request) : []
      describe()
    }
  }

  async #recordQuery<Result>(
    { attributes }: Operation,
    run: Run,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const sql = String(attributes['db.query.text'])
    const statement = run.statements.get(sql) ?? { count: 0, total: 0, longest: 0, failure: undefined }
    if (run.statements.size < MOST_STATEMENTS) run.statements.set(sql, statement)
    run.queries++
    statement.count++
    const start = performance.now()
    try {
      return await work()
    } finally {
      const ms = performance.now() - start
      statement.total += ms
      statement.longest = Math.max(statement.longest, ms)
      statement.failure ??= attributes['error.type']
    }
  }
}
