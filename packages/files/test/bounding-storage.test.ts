import { gzipSync } from 'node:zlib'
import { currentUser, metered } from '@firesteel/accounts'
import { setRole, teamMember } from '@firesteel/accounts/teams'
import { defineRooms, file, json, multipart, room, router } from 'firesteel'
import { testSocket } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { migrating, startOwnApp, withTeams } from '../../accounts/test/own-app.ts'
import { describeEngines } from '../../db/test/engines.ts'
import { fileKeeping, keepFiles, mayFit, uploader, usageOf } from '../src/index.ts'
import { handOver } from '../src/teams.ts'

const QUOTA = 1_000_000
const PIECE = 100_000
const note = json(z.object({ text: z.string(), fileId: z.int().optional() }))
const Talk = defineRooms('talk', { event: z.object({ text: z.string() }) })
const own = {
  ...migrating(async (db) => {
    const table = (name) =>
      db.schema.createTable(name).addColumn('noteText', 'text').addColumn('userId', 'integer')
    // Its `teamId` is a number of its own, which charges no team.
    await table('notes')
      .addColumn('teamId', 'integer', (column) => column.defaultTo(1))
      .execute()
    await table('teamNotes')
      .addColumn('teamId', 'integer', (column) => column.references('teams.id'))
      .execute()
  }),
  routes: (services) => {
    const { db } = services
    return router()
      .post('/api/notes', { user: currentUser, note }, async ({ user, note }) => {
        await db.insertInto('notes').values({ userId: user.id, noteText: note.text }).execute()
      })
      .put('/api/notes', { user: currentUser, note }, () => ({}))
      .delete('/api/notes', async () => void (await db.deleteFrom('notes').execute()))
      .post(
        '/api/teams/:teamId/notes',
        { member: teamMember('editor'), note },
        ({ member, note: { text, fileId } }) =>
          db.transaction().execute(async (trx) => {
            await (await handOver(trx, services, member, { fileId }))()
            await trx
              .insertInto('teamNotes')
              .values({ userId: member.id, teamId: member.teamId, noteText: text })
              .execute()
          }),
      )
      .websocket(
        '/api/talk',
        { user: currentUser, metered, room: room(Talk, { publish: z.string() }) },
        ({ user, metered, room }) =>
          room.join('one', { sender: user.id, publish: (text) => metered({ text }) }),
      )
      .get('/api/files', { user: currentUser }, ({ user }) => usageOf(services, user.id))
      .post(
        '/api/files',
        { uploader, mayFit, upload: multipart(z.object({ files: z.array(file()) })) },
        async ({ uploader, mayFit, upload }) => {
          await mayFit()
          return keepFiles(services, uploader, upload)
        },
      )
  },
}

describeEngines('all that an account stores', (engine) => {
  async function start(options = {}) {
    const app = await startOwnApp(engine, {
      settings: { FILE_QUOTA: QUOTA, STORAGE_QUOTA: QUOTA },
      features: [fileKeeping, withTeams(), own],
      ...options,
    })
    /** How many pieces get in before the first refusal, which must be for want of room. */
    async function fill(send) {
      for (let count = 0; count < 30; count++) {
        const { ok, error } = await send()
        if (!ok) return error.error_code === 'QUOTA_EXCEEDED' ? count : error
        await app.runJobs()
      }
      return 'all'
    }
    return { ...app, fill }
  }
  const write = (by, path = '/api/notes') => by.post(path, { json: { text: 'a'.repeat(PIECE) } })
  const upload = (by) =>
    by.post('/api/files', { multipart: { files: [new File([Buffer.alloc(PIECE)], 'a')] } })
  const newTeam = async (by) => (await by.post('/api/teams', { json: { name: 'A' } }).orThrow()).id
  async function attach(by, teamId) {
    const sent = await upload(by)
    return sent.ok
      ? by.post(`/api/teams/${teamId}/notes`, { json: { text: '', fileId: sent.data.items[0].id } })
      : sent
  }

  test('rows and files share one bound, which holds up nobody else, and deleting makes room', async () => {
    const { signUp, fill, runJobs } = await start()
    const owner = await signUp()
    for (let count = 0; count < 4; count++) await upload(owner).orThrow()
    expect(await fill(() => write(owner))).toBe(6)
    expect((await upload(owner)).status).toBe(413)
    expect([
      (await write(await signUp())).ok,
      (await owner.patch('/api/accounts/me', { json: { name: 'B' } })).ok,
    ]).toEqual([true, true])
    await owner.delete('/api/notes').orThrow()
    await expect.poll(() => runJobs().then(async () => (await write(owner)).ok)).toBe(true)
  })

  test('a compressed body counts as what it holds, and one that stores nothing is forgiven', async () => {
    const { signUp, fill } = await start()
    const owner = await signUp()
    expect(await fill(() => owner.put('/api/notes', { json: { text: 'a'.repeat(PIECE) } }))).toBe('all')
    const body = gzipSync(JSON.stringify({ text: 'a'.repeat(PIECE) }))
    const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' }
    expect(await fill(() => owner.post('/api/notes', { body, headers }))).toBe(10)
  })

  test('an upload finds the room that deleted rows have left', async () => {
    const { signUp, runJobs } = await start()
    const owner = await signUp()
    for (let count = 0; count < 4; count++) await write(owner).orThrow()
    await owner.delete('/api/notes').orThrow()
    const send = () =>
      owner.post('/api/files', { multipart: { files: [new File([Buffer.alloc(6.2 * PIECE)], 'a')] } })
    expect([(await send()).status, await runJobs().then(async () => (await send()).status)]).toEqual([
      413, 200,
    ])
  })

  test('messages count too', async () => {
    const { signUp, fill, runJobs } = await start()
    const owner = await signUp()
    for (let count = 0; count < 8; count++) await upload(owner).orThrow().then(runJobs)
    const talk = await testSocket(owner, '/api/talk')
    let id = 0
    async function say() {
      talk.send({ type: 'publish', id: String(++id), data: 'a'.repeat(PIECE / 5) })
      for (;;) {
        const frame = await talk.next()
        if (frame.type === 'ack' || frame.error) return { ok: !frame.error, error: frame.error }
      }
    }
    // A message does not wait for the count of those just before it.
    expect(await fill(say)).toBeOneOf([10, 11, 12])
    expect((await write(owner)).status).toBe(413)
  })

  test('more teams give no more room, whoever fills them', async () => {
    const { db, signUp, fill } = await start()
    const [owner, editor, stranger] = [await signUp(), await signUp(), await signUp()]
    let teamId = 0
    const inNewTeam = (send) => async () => {
      teamId = await newTeam(owner)
      await setRole(db, { teamId, userId: editor.user.id }, 'editor')
      return send(teamId)
    }
    for (let count = 0; count < 3; count++)
      expect((await inNewTeam((id) => write(editor, `/api/teams/${id}/notes`))()).ok).toBe(true)
    expect(await fill(inNewTeam((id) => attach(editor, id)))).toBe(6)
    expect((await owner.get('/api/files')).data.quota).toBeLessThan(PIECE)
    expect(await fill(() => write(editor, `/api/teams/${teamId}/notes`))).toBe(1)
    expect([(await write(editor)).ok, (await write(stranger, `/api/teams/${teamId}/notes`)).status]).toEqual([
      true,
      404,
    ])
  })

  test('an account cannot be made the owner of more than it has room for', async () => {
    const { db, signUp } = await start()
    const [owner, heir] = [await signUp(), await signUp()]
    const teamId = await newTeam(owner)
    await setRole(db, { teamId, userId: heir.user.id }, 'editor')
    for (let count = 0; count < 6; count++) await Promise.all([attach(owner, teamId), upload(heir)])
    expect(
      (await owner.patch(`/api/teams/${teamId}/members/${heir.user.id}`, { json: { role: 'owner' } })).error
        .error_code,
    ).toBe('QUOTA_EXCEEDED')
  })

  test('a new owner is told what it costs', async () => {
    const { db, signUp, mailTo } = await start()
    const [owner, heir] = [await signUp(), await signUp()]
    const teamId = await newTeam(owner)
    await setRole(db, { teamId, userId: heir.user.id }, 'viewer')
    await owner.patch(`/api/teams/${teamId}/members/${heir.user.id}`, { json: { role: 'owner' } }).orThrow()
    expect((await mailTo(heir.user.email)).find(({ kind }) => kind === 'owner').text).toMatch(
      /“A” stores now counts as yours/,
    )
  })

  test('with limitStorage off, rows have no bound', async () => {
    const { signUp, fill } = await start({ limitStorage: false })
    const owner = await signUp()
    expect(await fill(() => write(owner))).toBe('all')
  })
})
