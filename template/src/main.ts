import { startWorker } from '@firesteel/db'
import { closeOnReload, createLogger, serve } from 'firesteel'
import { createApp } from './app.ts'
import { readConfig } from './config.ts'
import { startTelemetry } from './features/telemetry/sdk.ts'
import { features } from './features.ts'
import { jobs } from './jobs.ts'
import { openServices } from './services.ts'
import { backupJob } from './stores/backups.ts'

const config = readConfig()
const log = createLogger({ level: config.LOG_LEVEL })
const telemetry = await startTelemetry(log)
const backUp = await backupJob(config, log)
const services = await openServices(config, log, features)
const worker = startWorker(services.db, [...jobs, backUp], services, {
  // A job that needs longer can have a timeout of its own.
  timeout: 5 * 60_000,
  log,
  onError: (error, job) => log.error({ err: error, job: job?.name }, 'A job failed'),
})

async function stop(): Promise<void> {
  await worker.stop()
  await telemetry?.stop()
  await services.close()
}
closeOnReload(stop)

const server = await serve(createApp(services).onStop(stop), {
  port: config.PORT,
  host: config.HOST,
  secretKey: config.SECRET_KEY,
  trustProxy: config.TRUST_PROXY,
  // Sockets and event streams of one account.
  limits: config.RATE_LIMITS ? { connections: 500 } : { time: Number.POSITIVE_INFINITY },
  log,
})
services.appUrl = config.APP_URL ?? server.url
log.info(`Listening on ${server.url}`)
