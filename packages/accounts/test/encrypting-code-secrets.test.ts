import { TOTP } from 'otpauth'
import { expect, test } from 'vitest'
import { describeEngines } from '../../db/test/engines.ts'
import { codes } from '../src/codes/index.ts'
import { issuesOf, PASSWORD, startOwnApp } from './own-app.ts'

const [OLD, NEW] = ['old', 'new'].map((word) => word.repeat(12))

describeEngines('authenticator secrets', (engine) => {
  /** An account that turned codes on under these keys, and a way to start the app again under others. */
  async function withCodes(keys) {
    const DATABASE_URL = await engine.create()
    const restart = (SECRET_KEY) =>
      startOwnApp(engine, { features: [codes()], settings: { DATABASE_URL, SECRET_KEY } })
    const app = await restart(keys)
    const owner = await app.signUp({}, { verified: true })
    const { secret } = await owner.post('/api/accounts/two-factor/setup').orThrow()
    const code = () => new TOTP({ secret }).generate()
    const { recoveryCodes } = await owner
      .post('/api/accounts/two-factor', { json: { code: code() } })
      .orThrow()
    const stored = async () =>
      (await app.db.selectFrom('authenticatorApps').select('secret').executeTakeFirstOrThrow()).secret
    const forgetLastCode = () => app.db.updateTable('authenticatorApps').set({ lastPeriod: 0 }).execute()
    async function enter({ api }, given = code()) {
      await forgetLastCode()
      await api.post('/api/accounts/login', { json: { ...owner.user, password: PASSWORD } })
      return (await api.post('/api/accounts/two-factor/login', { json: { code: given } })).status
    }
    return { app, owner, secret, code, recoveryCodes, restart, stored, enter, forgetLastCode }
  }

  test('that are plain work with no key, are encrypted once there is one, and follow its rotation', async () => {
    const { app, secret, restart, stored, enter } = await withCodes(undefined)
    expect([await stored(), await enter(app)]).toEqual([secret, 200])
    const seen = new Set([secret])
    for (const keys of [[OLD], [NEW, OLD], [NEW]]) {
      expect(await enter(await restart(keys))).toBe(200)
      expect(await stored()).not.toContain(secret)
      seen.add(await stored())
    }
    expect(seen.size).toBe(3)
  })

  test.each([[[NEW]], [undefined]])(
    'whose key is lost are reported and kept, and recovery codes still work: %j',
    async (keys) => {
      const { secret, restart, stored, enter, recoveryCodes } = await withCodes([OLD])
      expect(await stored()).not.toContain(secret)
      const lost = await restart(keys)
      expect(lost.logged.join()).toContain('No key in SECRET_KEY opens')
      expect([
        await enter(lost),
        await enter(lost, recoveryCodes[0]),
        await enter(await restart([NEW, OLD])),
      ]).toEqual([409, 200, 200])
    },
  )

  test('confirming a sign-in needs a code too, and wrong ones count', async () => {
    const { app, owner, code, forgetLastCode } = await withCodes([OLD])
    const confirm = (code) => owner.post('/api/accounts/confirm', { json: { password: PASSWORD, code } })
    expect([issuesOf(await confirm()), issuesOf(await confirm('a guess'))]).toEqual([['code'], ['code']])
    expect(await app.db.selectFrom('authenticatorApps').select('wrongCodes').execute()).toEqual([
      { wrongCodes: 1 },
    ])
    await forgetLastCode()
    expect((await confirm(code())).status).toBe(204)
  })
})
