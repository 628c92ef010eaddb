import {
  checkDatabase,
  databaseChanges,
  databaseRoomLog,
  describeDatabase,
  migrate,
  openDatabase,
  postgresRoomBus,
} from '@firesteel/db'
import { diskCheck, type Logger, roomHub } from 'firesteel'
import { memoryRateLimitStore } from 'firesteel/middleware'
import { migrationsOf } from '../features.ts'
import type { Feature, Stores, Tables } from '../services.ts'
import type { Settings } from '../settings.ts'
import { openFileStore } from './file-store.ts'
import { openMailer } from './mailer.ts'
import { openRedis } from './redis.ts'

/** Opens each store, and applies the features' migrations. */
export async function openStores(
  config: Settings,
  log: Logger,
  features: readonly Feature[],
): Promise<Stores> {
  const mailer = openMailer(config, log)
  const files = await openFileStore(config)
  // A transaction that hangs would hold up other writes, so it is rolled back.
  const db = await openDatabase<Tables>(config.DATABASE_URL, { transactionTimeout: 30_000, logger: log })
  if (features.length > 0) await migrate(db, migrationsOf(features))
  const database = describeDatabase(db)
  const redis = await openRedis(config, log)
  const isPostgres = database.engine === 'postgres'
  const bus = redis?.roomBus ?? (isPostgres ? postgresRoomBus(db, { log }) : undefined)
  const rooms = roomHub({ log: databaseRoomLog(db), bus, logger: log })

  const stores = [
    `data in ${database.engine} at ${database.location}`,
    `files in ${files.name}`,
    `room bus in ${redis ? 'redis' : isPostgres ? 'postgres' : 'memory'}`,
    `rate limits in ${redis ? 'redis' : 'memory'}`,
  ]
  log.info(`Stores: ${stores.join(', ')}`)

  return {
    config,
    appUrl: config.APP_URL ?? `http://127.0.0.1:${config.PORT}`,
    db,
    changes: databaseChanges(db, { bus }),
    files,
    mailer,
    rooms,
    rateLimits: redis?.rateLimitStore ?? memoryRateLimitStore(),
    log,
    features,
    checks: {
      database: () => checkDatabase(db),
      ...(!config.S3_BUCKET && { disk: diskCheck(config.DATA_DIR) }),
      ...(redis && { redis: () => redis.ping() }),
    },
    async close() {
      await rooms.close()
      await redis?.close()
      await db.destroy()
    },
  }
}
