import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { AppServices, Db, Files, jobsOf, mount, openStores, storeSettings } from '@firesteel/app'
import { runDueJobs } from '@firesteel/db'
import { createLogger, html, live, loadConfig, optional, Rooms, router } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { onTestFinished, vi } from 'vitest'
import { z } from 'zod'
import { cheapenScrypt } from '../../core/test/cheapen-scrypt.ts'
import { accountRules, accounts, watcher } from '../src/index.ts'
import { teams } from '../src/teams/index.ts'

export const PASSWORD = 'a long password'

const mailOf = (subject) => (facts) => ({
  to: facts.to,
  subject: facts.subject ?? subject,
  text: JSON.stringify(facts),
  html: html`<p>${subject}</p>`,
})
const mails = {
  verify: mailOf('verify'),
  reset: mailOf('reset'),
  change: mailOf('change'),
  notice: mailOf(''),
}

export const withTeams = (options = {}) => teams({ invitation: mailOf('invitation'), ...options })

/** A feature that is only a migration. */
export const migrating = (up) => ({ name: 'own', migrations: [{ name: 'own', up }] })

/** An app with its own options for accounts and its own features, and none of the template. */
export async function startOwnApp(
  engine,
  { features: more = [], settings = {}, edit = (routes) => routes, ...options } = {},
) {
  cheapenScrypt()
  vi.stubEnv('FIRESTEEL_PROFILE', 'test')
  const DATA_DIR = await mkdtemp(join(tmpdir(), 'own-app-'))
  const config = {
    ...loadConfig(z.object(storeSettings), { env: { DATA_DIR }, directory: false }),
    PORT: 3000,
    APP_NAME: 'Bookings',
    RATE_LIMITS: false,
    DATABASE_URL: settings.DATABASE_URL ?? (await engine.create()),
    ...settings,
  }
  const logged = []
  const log = createLogger({ level: 'warn', destination: { write: (line) => logged.push(line) } })
  const features = [accounts({ mails, ...options }), ...more]
  const services = await openStores(config, log, features)
  onTestFinished(async () => {
    await services.close()
    await rm(DATA_DIR, { recursive: true, force: true })
  })
  const app = router()
    .state(AppServices, services)
    .state(Db, services.db)
    .state(Files, services.files)
    .state(Rooms, services.rooms)
    .use(...accountRules(services))
    .merge(live(services.changes, { needs: { caller: optional(watcher) } }))
    .merge(edit(mount(features, services), services))
  const api = await testClient(app, { log })
  onTestFinished(() => api.close())

  let count = 0
  const register = (json = {}, visitor = api.another()) =>
    visitor.post('/api/accounts/register', {
      json: { email: `user${++count}@example.com`, name: `User ${count}`, password: PASSWORD, ...json },
    })
  const runJobs = () => runDueJobs(services.db, jobsOf(features), services)

  /** The facts that each mail to an address was written from, newest first. */
  async function mailTo(address) {
    await runJobs()
    return (await services.mailer.kept())
      .filter(({ to }) => to === address)
      .map(({ subject, text }) => ({ ...JSON.parse(text), subject, token: /token=([\w-]+)/.exec(text)?.[1] }))
  }

  async function signUp(json = {}, { verified = false } = {}) {
    const visitor = api.another()
    const user = await register(json, visitor).orThrow()
    if (verified)
      await services.db.updateTable('users').set({ emailVerified: true }).where('id', '=', user.id).execute()
    return Object.assign(visitor, { user })
  }

  async function signIn({ email }, json = {}, visitor = api.another()) {
    await visitor.post('/api/accounts/login', { json: { email, password: PASSWORD, ...json } }).orThrow()
    return visitor
  }

  return { api, services, db: services.db, logged, register, signUp, signIn, mailTo, runJobs }
}

export const issuesOf = ({ error }) => error?.metadata.issues?.map(({ path }) => path)
