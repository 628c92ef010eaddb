import { join } from 'node:path'
import { TOTP } from 'otpauth'
import { expect, vi } from 'vitest'
import { testAuthenticator } from '../../packages/accounts/test/support/authenticator.ts'
import { openDatabase } from '../../packages/db/src/index.ts'
import { hasPostgres } from '../../packages/db/test/postgres-server.ts'
import { Account, send } from '../stores/support/account.ts'
import { emptyPostgres } from '../stores/support/servers.ts'
import { type App, linkPackage } from './apps.ts'
import { scratch } from './folders.ts'

type Server = { url: string }
type Check = (server: Server) => Promise<void>

/** Stores something as an account, and gives the check that a later server still has it. */
export type Keep = (server: Server, account: Account, settings: Record<string, string>) => Promise<Check>

const APP_URL = 'https://app.example.com'

/** The cookie, the password and a token all still open the account, and its file is whole. */
const keepAccount: Keep = async (server, account) => {
  const { token } = await account.call(server, 'POST', '/api/accounts/tokens', { name: 'script' })
  const file = await account.upload(server, 'kept.txt', Buffer.from('Kept'))
  return async (later) => {
    const me = { id: account.id, email: account.email }
    const byToken = await send(later, 'GET', '/api/accounts/me', undefined, {
      authorization: `Bearer ${token}`,
    })
    expect(await byToken.json()).toMatchObject(me)
    expect(await account.call(later, 'GET', '/api/accounts/me')).toMatchObject(me)
    const again = await account.signInAgain(later)
    expect(String((await again.download(later, file.id)).bytes)).toBe('Kept')
  }
}

/** A row of a resource, which is still listed. The resource takes more. */
export const keepRow =
  (path: string): Keep =>
  async (server, account) => {
    const row = await account.call(server, 'POST', path, { title: 'Kept' })
    return async (later) => {
      await account.call(later, 'POST', path, { title: 'Later' })
      expect((await account.call(later, 'GET', path)).items).toContainEqual(row)
    }
  }

/** A team, with a row of its resource `issues` that has a file in `scan`. */
export const keepTeam: Keep = async (server, account) => {
  const team = await account.call(server, 'POST', '/api/teams', { name: 'Crew' })
  const path = `/api/teams/${team.id}/issues`
  const addIssue = async (to: Server) => {
    const file = await account.upload(to, 'scan.txt', Buffer.from('Scanned'))
    return account.call(to, 'POST', path, { title: 'Kept', scanId: file.id })
  }
  const first = await addIssue(server)
  return async (later) => {
    expect((await account.call(later, 'GET', '/api/teams')).items).toMatchObject([team])
    for (const { scan } of [first, await addIssue(later)])
      expect(await (await account.send(later, 'GET', scan.url)).text()).toBe('Scanned')
  }
}

export const keepPasskey: Keep = async (server, account) => {
  const [key, path] = [testAuthenticator(APP_URL), '/api/accounts/passkeys']
  const credential = key.create(await account.call(server, 'POST', `${path}/options`))
  await account.call(server, 'POST', path, { name: 'Laptop', credential })
  return async (later) => {
    const options = await (await send(later, 'POST', `${path}/login/options`)).json()
    const reply = await send(later, 'POST', `${path}/login`, { credential: key.get(options) })
    expect(await reply.json()).toMatchObject({ id: account.id })
  }
}

/** Another account, with two-factor codes. Its authenticator app and its recovery codes still sign it in. */
export const keepCodes: Keep = async (server, _account, { DATABASE_URL = '' }) => {
  const [account, path] = [await Account.register(server, 'careful'), '/api/accounts/two-factor']
  const db = await openDatabase<{ users: { id: number; emailVerified: boolean } }>(DATABASE_URL)
  await db.updateTable('users').set({ emailVerified: true }).where('id', '=', account.id).execute()
  await db.destroy()
  const totp = new TOTP({ secret: (await account.call(server, 'POST', `${path}/setup`)).secret })
  let period = totp.counter() - 1
  // A code works once, and that of the next period is taken early.
  const nextCode = async () => {
    await vi.waitUntil(() => totp.counter() >= period, { timeout: 60_000 })
    period = Math.max(period + 1, totp.counter())
    return totp.generate({ timestamp: period * 30_000 })
  }
  const { recoveryCodes } = await account.call(server, 'POST', path, { code: await nextCode() })
  return async (later) => {
    for (const code of [await nextCode(), recoveryCodes.pop()]) {
      const login = { email: account.email, password: 'a long password' }
      const first = await send(later, 'POST', '/api/accounts/login', login)
      expect(await first.json()).toMatchObject({ error_code: 'SECOND_STEP' })
      const cookie = first.headers.getSetCookie().map((line) => line.split(';')[0])
      const second = await send(later, 'POST', `${path}/login`, { code }, { cookie: cookie.join('; ') })
      expect(await second.json()).toMatchObject({ id: account.id })
    }
  }
}

/**
 * Has an app store an account and more, on each engine, with and without a `SECRET_KEY`.
 * It gives a function that builds the app as it is then, and checks that all of that still works.
 */
export async function keepData(app: App, ...keeps: Keep[]): Promise<() => Promise<void>> {
  const engines = hasPostgres('upgrades on PostgreSQL') ? ['sqlite', 'postgres'] : ['sqlite']
  const stores: { settings: Record<string, string>; checks: Check[] }[] = []
  for (const engine of engines) {
    for (const secret of [undefined, { SECRET_KEY: 'k'.repeat(40) }]) {
      const DATA_DIR = scratch()
      const DATABASE_URL = engine === 'sqlite' ? `sqlite:${join(DATA_DIR, 'app.db')}` : await emptyPostgres()
      stores.push({ settings: { ENV_FILE: 'off', APP_URL, DATA_DIR, DATABASE_URL, ...secret }, checks: [] })
    }
  }
  async function withEachStore(use: (server: Server, store: (typeof stores)[number]) => Promise<void>) {
    await app.run('build')
    linkPackage(app, 'pg')
    for (const store of stores) {
      const server = await app.serve('start', store.settings)
      await use(server, store)
      await server.stop()
    }
  }
  await withEachStore(async (server, { settings, checks }) => {
    const account = await Account.register(server, 'first')
    for (const keep of [keepAccount, ...keeps]) checks.push(await keep(server, account, settings))
  })
  return () =>
    withEachStore(async (server, { checks }) => {
      for (const check of checks) await check(server)
    })
}
