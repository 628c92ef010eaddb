import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { runDueJobs } from '@firesteel/db'
import { createTestDatabase } from '@firesteel/db/testing'
import { createLogger } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { onTestFinished, vi } from 'vitest'
import { createApp } from './app.ts'
import { readConfig } from './config.ts'
import { features } from './features.ts'
import { jobs } from './jobs.ts'
import { openServices } from './services.ts'

export const PASSWORD = 'a long password'

/** Starts the whole app for one test, with no port and with throwaway data. `api` is a visitor who is not signed in. */
export async function startTestApp(settings: Record<string, string> = {}) {
  // Whatever NODE_ENV says, since mail is kept only in development and tests.
  vi.stubEnv('FIRESTEEL_PROFILE', 'test')
  const DATA_DIR = await mkdtemp(join(tmpdir(), 'app-test-'))
  const database = await createTestDatabase()
  const config = readConfig({ DATA_DIR, DATABASE_URL: database.url, RATE_LIMITS: 'off', ...settings })
  const log = createLogger({ level: 'error' })
  const services = await openServices(config, log, features)
  const api = await testClient(createApp(services), { log })
  onTestFinished(async () => {
    vi.unstubAllEnvs()
    await api.close()
    await services.close()
    await database.drop()
    await rm(DATA_DIR, { recursive: true, force: true })
  })

  let count = 0
  /** A new visitor, signed in to a new account. */
  async function signUp() {
    const visitor = api.another()
    const json = { email: `user${++count}@example.com`, name: `User ${count}`, password: PASSWORD }
    const user = await visitor.post('/api/accounts/register', { json }).orThrow()
    return Object.assign(visitor, { user })
  }

  /** Runs the jobs that are due, and gives the mail and copies to an address, newest first, with the `token` of each link. */
  async function mailTo(address: string) {
    await runDueJobs(services.db, jobs, services)
    const mails = (await services.mailer.kept()).filter(({ to, cc, bcc }) =>
      [to, cc, bcc].flat().includes(address),
    )
    return mails.map((mail) => ({ ...mail, token: /token=([\w-]+)/.exec(mail.text)?.[1] ?? '' }))
  }

  return { api, services, signUp, mailTo }
}
