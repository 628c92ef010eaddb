import { runDueJobs } from '@firesteel/db'
import { testEvents, testSocket } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { describeEngines } from '../../../db/test/engines.ts'
import '../../../core/test/cheap-scrypt.cjs'
import { deleteStoredFiles } from '@firesteel/files'
import { PASSWORD } from '../../../../template/src/test-app.ts'
import { expireSignIns } from '../../src/credentials/jobs.ts'
import { recordUse, storeUse } from '../../src/credentials/uses.ts'
import { addLink, armLink } from '../../src/mail/links.ts'
import { eraseAccount } from '../../src/users/erasure.ts'
import { startPausingApp } from '../support/pausing-app.ts'

// Every way to end a credential, against every way to use it. Each side in turn is held after each of its
// queries while the other runs, so every such order is tried, and none by luck.

const bearer = (token) => ({ authorization: `Bearer ${token}` })
const cookieOf = (visitor) => ({ cookie: `session=${visitor.cookies.get('session')}` })
const works = async (api, headers) => (await api.another({ headers }).get('/api/accounts/me')).ok
const makeToken = (api, headers) =>
  api.another({ headers }).post('/api/accounts/tokens', { json: { name: 'a' } })
const changePassword = (api, headers, json) =>
  api.another({ headers }).put('/api/accounts/password', { json: { currentPassword: PASSWORD, ...json } })
const deleteAccount = (api, headers) =>
  api.another({ headers }).delete('/api/accounts/me', { json: { password: PASSWORD } })
const revoke = (api, headers, id) =>
  api.another({ headers }).delete('/api/accounts/tokens/:id', { params: { id } })

/** An account with the owner's sign-in, a spare token, and the credential `doomed`: a sign-in, or a token's token. */
async function newAccount({ api, signUp, services }, kind) {
  const visitor = await signUp()
  const [owner, { id, email }] = [cookieOf(visitor), visitor.user]
  const [spare, parent] = [await makeToken(api, owner).orThrow(), await makeToken(api, owner).orThrow()]
  const other = api.another()
  if (kind === 'sign-in')
    await other.post('/api/accounts/login', { json: { email, password: PASSWORD } }).orThrow()
  const doomed =
    kind === 'sign-in'
      ? cookieOf(other)
      : bearer((await makeToken(api, bearer(parent.token)).orThrow()).token)
  const latest = await services.db
    .selectFrom('credentials')
    .select('id')
    .orderBy('id', 'desc')
    .executeTakeFirst()
  // Otherwise a token's first call would store its use in the background, where its queries have no fixed order.
  await recordUse(services.db, latest.id, id)
  const link = await armLink(services.db, await addLink(services.db, { userId: id, purpose: 'reset', email }))
  return { id, email, owner, spare, parent, doomed, doomedId: latest.id, resetToken: link.token }
}

/** An ending that time brings. `age` makes the rows as they would be by then. */
const byTime =
  (age) =>
  async ({ services }, { id, doomedId }) => {
    await services.db.transaction().execute(async (trx) => {
      // Time takes no lock. This one only keeps the moment out of the middle of the other side's transaction.
      await trx.selectFrom('users').select('id').where('id', '=', id).forUpdate().execute()
      await age(trx, doomedId).execute()
    })
    await expireSignIns.run(undefined, services)
    return { ok: true }
  }

const expire = byTime((trx, id) =>
  trx
    .updateTable('credentials')
    .set({ expiresAt: new Date(0) })
    .where('id', '=', id),
)
const goIdle = byTime((trx, id) =>
  trx
    .updateTable('accounts_uses')
    .set({ usedAt: new Date(0) })
    .where('credentialId', '=', id),
)
const signOut = ({ api }, { doomed }) => api.another({ headers: doomed }).post('/api/accounts/logout')
const newPassword =
  (revokeTokens) =>
  ({ api }, { owner }) =>
    changePassword(api, owner, { newPassword: "the owner's new one", revokeTokens })
const disconnect = ({ api }, { owner, doomedId: id }) =>
  api.another({ headers: owner }).delete('/api/accounts/sign-ins/:id', { params: { id } })
const reset = ({ api }, { resetToken: token }) =>
  api
    .another()
    .post('/api/accounts/password-reset/confirm', { json: { token, password: "the owner's new one" } })
const deletion = ({ api }, { owner }) => deleteAccount(api, owner)

/** `takes` is what must not outlive it, even if it was made a moment before. */
const endings = [
  { name: 'signing out', kind: 'sign-in', end: signOut, takes: [] },
  { name: 'disconnecting', kind: 'sign-in', end: disconnect, takes: [] },
  { name: 'a reset', kind: 'sign-in', end: reset, takes: ['sign-in', 'token'] },
  { name: 'expiry', kind: 'sign-in', end: expire, takes: [] },
  { name: 'the idle timeout', kind: 'sign-in', end: goIdle, takes: [] },
  { name: 'a new password', kind: 'sign-in', end: newPassword(undefined), takes: ['sign-in'] },
  { name: 'deletion', kind: 'sign-in', end: deletion, takes: ['sign-in', 'token', 'file'] },
  { name: 'signing out', kind: 'token', end: signOut, takes: ['token'] },
  {
    name: 'revoking its maker',
    kind: 'token',
    end: ({ api }, { owner, parent }) => revoke(api, owner, parent.id),
    takes: ['token'],
  },
  { name: 'expiry', kind: 'token', end: expire, takes: ['token'] },
  { name: 'a new password', kind: 'token', end: newPassword(true), takes: ['sign-in', 'token'] },
  { name: 'deletion', kind: 'token', end: deletion, takes: ['sign-in', 'token', 'file'] },
]

async function connect(opening) {
  const connection = await opening.catch((refusal) =>
    refusal.status === 401 ? undefined : Promise.reject(refusal),
  )
  let isOpen = connection !== undefined
  void connection?.closed.then(() => {
    isOpen = false
  })
  return { status: connection ? 200 : 401, made: 'connection', lives: () => isOpen }
}

/** Each gives its status and, if it makes something, what that is and a way to ask whether it lives. */
const uses = {
  async 'signing in'({ api }, { email }) {
    const visitor = api.another()
    const { status } = await visitor.post('/api/accounts/login', { json: { email, password: PASSWORD } })
    return { status, made: 'sign-in', lives: () => works(api, cookieOf(visitor)) }
  },
  async 'making a token'({ api }, { doomed }) {
    const { status, data } = await makeToken(api, doomed)
    return { status, made: 'token', lives: () => works(api, bearer(data?.token)) }
  },
  async uploading({ api, services }, { doomed }) {
    const keys = async () => {
      await runDueJobs(services.db, [deleteStoredFiles], services)
      const found = []
      for await (const { key } of services.files.list()) found.push(key)
      return found
    }
    const before = []
    for await (const { key } of services.files.list()) before.push(key)
    const { status } = await api
      .another({ headers: doomed })
      .post('/api/files', { multipart: { files: [new File(['a'], 'a')] } })
    return { status, made: 'file', lives: async () => (await keys()).some((key) => !before.includes(key)) }
  },
  'opening a socket': ({ api }, { doomed: headers }) =>
    connect(testSocket(api.another(), '/api/chat/rooms/:room/socket', { params: { room: 'one' }, headers })),
  'opening an event stream': ({ api }, { doomed: headers }) =>
    connect(testEvents(api.another(), '/api/tasks/events', { headers })),
  confirming: ({ api }, { doomed: headers }) =>
    api.another({ headers }).post('/api/accounts/confirm', { json: { password: PASSWORD } }),
  'revoking a token': ({ api }, { doomed, spare }) => revoke(api, doomed, spare.id),
  'changing the password': ({ api }, { doomed }) =>
    changePassword(api, doomed, { newPassword: "the thief's new one" }),
  'deleting the account': ({ api }, { doomed }) => deleteAccount(api, doomed),
}

describeEngines('a race', (engine) => {
  test.each(endings)('nothing gets past $name, with a $kind', async ({ name, kind, end, takes }) => {
    const app = await startPausingApp(engine)
    for (const [useName, use] of Object.entries(uses)) {
      // It needs only the password, which the other endings leave alone.
      if (useName === 'signing in' && !takes.includes('sign-in')) continue
      if (useName === 'confirming' && kind === 'token') continue
      let refusals = 0
      for (const side of ['use', 'ending']) {
        for (let at = 1; ; at++) {
          const account = await newAccount(app, kind)
          const both = [(on) => use(on, account), (on) => end(on, account)]
          const race = await app.interleave(at, ...(side === 'use' ? both : both.reverse()))
          if (!race) break
          const [used, ended] = side === 'use' ? [race.held, race.other] : [race.other, race.held]
          const where = `${useName}, with the ${side} held after query ${at}`
          expect(
            [used.status, ended.status ?? 204].filter((status) => status >= 500 || status === 409),
            where,
          ).toEqual([])
          const [isUsed, hasEnded] = [used.status < 300, ended.ok]
          expect(isUsed || hasEnded, `${where}: both were refused`).toBe(true)
          if (!hasEnded) continue
          if (!isUsed) refusals++
          expect(await works(app.api, account.doomed), `${where}: the credential lives`).toBe(false)
          if (/new password|deletion/.test(name) && /password|account/.test(useName)) {
            expect(isUsed, `${where}: one password was good for both`).toBe(false)
          }
          // Whatever follows a deletion's commit is its erasure, which a sign-out may well overtake.
          const cameLate = side === 'use' && race.overtook && (useName !== 'deleting the account' || at <= 2)
          if (cameLate && used.made !== 'connection')
            expect(isUsed, `${where}: it was let through`).toBe(false)
          if (used.made && (cameLate || ['connection', ...takes].includes(used.made))) {
            await expect.poll(used.lives, { message: `${where}: what it made lives` }).toBe(false)
          }
          // The ending had committed, and what it does after that makes no difference.
          if (side === 'ending' && race.overtook && !isUsed) break
        }
      }
      expect(refusals, `${useName} never lost`).toBeGreaterThan(0)
    }
  })

  test.each(endings)(
    'the record of a use neither stops nor undoes $name, with a $kind',
    async ({ kind, end }) => {
      const app = await startPausingApp(engine)
      const usesOf =
        ({ doomedId }) =>
        (eb) =>
          eb('credentialId', '=', doomedId)
      const { db } = app.services
      // A credential that is older than the record has no row, and so can never have been idle.
      for (const isFirst of end === goIdle ? [false] : [false, true]) {
        async function prepare() {
          const account = await newAccount(app, kind)
          if (isFirst) await db.deleteFrom('accounts_uses').where(usesOf(account)).execute()
          const store = ({ services }) =>
            storeUse(services.db, account.doomedId, account.id).catch(({ message }) =>
              expect(message).toMatch(/refers to a record that does not exist/),
            )
          return { account, sides: [store, (on) => end(on, account)] }
        }
        for await (const { account, results, where } of app.everyOrder(prepare)) {
          expect(results[1].ok, where).toBe(true)
          const rows = await db.selectFrom('accounts_uses').selectAll().where(usesOf(account)).execute()
          // A use that is stored before the job has looked is one that came in time.
          const kept = end === goIdle && rows[0]?.usedAt > 0 ? 1 : 0
          expect([rows.length, await works(app.api, account.doomed)], where).toEqual([kept, kept === 1])
        }
      }
    },
  )

  test('a registration whose password is changed before it has signed in is not signed in', async () => {
    const app = await startPausingApp(engine)
    let changes = 0
    for (let at = 1; ; at++) {
      const json = { email: `${at}@example.com`, name: 'First', password: PASSWORD }
      const register = async ({ api }) => {
        const visitor = api.another()
        await visitor.post('/api/accounts/register', { json }).orThrow()
        return cookieOf(visitor)
      }
      const race = await app.interleave(at, register, async ({ api }) => {
        const visitor = api.another()
        await visitor.post('/api/accounts/login', { json })
        return (await changePassword(api, cookieOf(visitor), { newPassword: 'a newer password' })).ok
      })
      if (!race) break
      if (race.other) changes++
      expect(await works(app.api, race.held), `held after query ${at}`).toBe(!race.other)
    }
    expect(changes).toBeGreaterThan(0)
  })

  test('an address registers again at any point of its erasure, and the new account is left alone', async () => {
    const app = await startPausingApp(engine)
    const statuses = []
    for (let at = 1; ; at++) {
      const { id, email, owner } = await newAccount(app, 'sign-in')
      const visitor = app.api.another()
      const json = { email, name: 'Again', password: PASSWORD }
      const race = await app.interleave(
        at,
        ({ api }) => deleteAccount(api, owner),
        () => visitor.post('/api/accounts/register', { json }),
      )
      if (!race) break
      statuses.push(race.other.status)
      await eraseAccount.run({ userId: id }, app.services, {})
      expect(await works(app.api, cookieOf(visitor))).toBe(race.other.ok)
    }
    expect(statuses.join(' ')).toMatch(/^(409 )+(201 ?)+$/)
  })

  test('revoking a token ends a chain of 100, with the socket of the last, and no other token', async () => {
    const { api, signUp } = await startPausingApp(engine)
    const owner = cookieOf(await signUp())
    const chain = [await makeToken(api, owner).orThrow()]
    while (chain.length < 100) chain.push(await makeToken(api, bearer(chain.at(-1).token)).orThrow())
    const socket = await uses['opening a socket']({ api }, { doomed: bearer(chain[99].token) })
    await revoke(api, owner, chain[1].id).orThrow()
    await expect.poll(socket.lives).toBe(false)
    const left = await api.another({ headers: owner }).get('/api/accounts/tokens').orThrow()
    expect([socket.status, ...left.items.map(({ id }) => id)]).toEqual([200, chain[0].id])
  })

  test('a token that a browser made outlasts its sign-in, and a new password that does not ask', async () => {
    const app = await startPausingApp(engine)
    const account = await newAccount(app, 'sign-in')
    const { token } = await makeToken(app.api, account.doomed).orThrow()
    await newPassword(undefined)(app, account).orThrow()
    expect([await works(app.api, account.doomed), await works(app.api, bearer(token))]).toEqual([false, true])
  })
})
