// Kysely has no documented way to do these two things. kysely-internals.test.ts fails when a release changes either.
import { type DefaultQueryCompiler, type Driver, Kysely, type KyselyConfig, type OperationNode } from 'kysely'
import type { Engine } from './engine.ts'
import { Executor } from './executor.ts'

type Visit = (node: OperationNode) => void

/**
 * A handle with our executor, made by the constructor with which Kysely derives one handle from another. A plugin
 * would see neither the SQL nor the connection, which live data and tracing need.
 */
export function handleOn<Tables>(engine: Engine, config: KyselyConfig): Kysely<Tables> {
  const { dialect, plugins = [] } = config
  const compiler = dialect.createQueryCompiler()
  // It is kept for its connections, which write Kysely's log and are refused once it is destroyed.
  const stock = new Kysely({ ...config, dialect: { ...dialect, createQueryCompiler: () => compiler } })
  const connections = stock.getExecutor()
  const driver: Driver = {
    init: () => engine.init(),
    acquireConnection: () => engine.acquireConnection(),
    releaseConnection: (connection) => engine.releaseConnection(connection),
    beginTransaction: (connection, settings) => engine.beginTransaction(connection, settings),
    commitTransaction: (connection) => engine.commitTransaction(connection),
    rollbackTransaction: (connection) => engine.rollbackTransaction(connection),
    savepoint: (connection, name) => engine.savepoint(connection, name),
    rollbackToSavepoint: (connection, name) => engine.rollbackToSavepoint(connection, name),
    releaseSavepoint: (connection, name) => engine.releaseSavepoint(connection, name),
    destroy: () => stock.destroy(),
  }
  const { adapter } = connections
  const executor = new Executor({ engine, compiler, adapter, connections, plugins, isSingle: false })
  const db = new Kysely<Tables>({ config, dialect, driver, executor })
  if (db.getExecutor() !== executor) throw unsupported()
  return db
}

/**
 * Has every node pass through `wrap` on its way to the compiler, which is how both engines come to give the same
 * answers. Kysely's hooks are for one kind of node each, and cannot put a node of another kind in its place.
 */
export function interceptVisits(compiler: DefaultQueryCompiler, wrap: (visit: Visit) => Visit): void {
  const visitor = compiler as unknown as { visitNode: Visit }
  if (!Object.hasOwn(visitor, 'visitNode')) throw unsupported()
  visitor.visitNode = wrap(visitor.visitNode)
}

function unsupported(): Error {
  return new Error(
    'This release of Kysely has changed a part that @firesteel/db relies on. Install the one that you had before, or upgrade Firesteel.',
  )
}
