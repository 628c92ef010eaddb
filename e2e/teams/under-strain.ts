// Copied into an app that has the team tracker, as src/under-strain.test.ts.
import { runDueJobs } from '@firesteel/db'
import { createLogger } from 'firesteel'
import { testClient, testSocket, testWatch } from 'firesteel/testing'
import { expect, onTestFinished, test } from 'vitest'
import { createApp } from './app.ts'
import { startTeam } from './features/teams/test-team.ts'
import { features } from './features.ts'
import { jobs } from './jobs.ts'
import { openServices } from './services.ts'
import { startTestApp } from './test-app.ts'

async function start(settings = {}) {
  const app = await startTestApp(settings)
  const owner = await app.signUp()
  const team = await startTeam(app, owner)
  return { ...app, ...team, owner, params: { teamId: team.teamId } }
}

test('a removal stops watches and sockets on another instance', async () => {
  const { services, owner, join, params } = await start()
  const log = createLogger({ level: 'error' })
  // Instances on SQLite have no bus to carry a disconnect, so there they share the hub.
  const opened = await openServices(services.config, log, features)
  const second = process.env.TEST_DATABASE_URL ? opened : { ...opened, rooms: services.rooms }
  const api = await testClient(createApp(second), { log })
  onTestFinished(() => api.close().then(opened.close))
  const member = await join('editor')
  const there = api.another({ headers: { cookie: `session=${member.cookies.get('session')}` } })
  const watch = await testWatch(there, `/api/teams/${params.teamId}/issues`)
  const socket = await testSocket(there, '/api/teams/:teamId/standup/rooms/:room/socket', {
    params: { ...params, room: 'a' },
  })
  expect((await watch.next()).status).toBe(200)
  await socket.next('ready')

  await owner
    .delete('/api/teams/:teamId/members/:userId', { params: { ...params, userId: member.user.id } })
    .orThrow()
  expect((await watch.next()).status).toBe(404)
  expect((await socket.closed).code).toBe(4401)
})

test('teammates find each other by name, for as long as they share a team', async () => {
  const { signUp, owner, join, params } = await start()
  const [member] = [await join('viewer'), await signUp()]
  const known = async () => (await member.get('/api/users').orThrow()).items.map(({ id }) => id)
  expect(await known()).toEqual([member.user.id, owner.user.id])
  await owner
    .delete('/api/teams/:teamId/members/:userId', { params: { ...params, userId: member.user.id } })
    .orThrow()
  expect(await known()).toEqual([member.user.id])
})

test('a write whose body arrives after its sender was removed is refused', async () => {
  const { services, owner, join, params } = await start()
  const member = await join('editor')
  let send = (_text: string) => {}
  const body = new ReadableStream({
    start(controller) {
      controller.enqueue(Buffer.from('{"name":'))
      send = (text) => {
        controller.enqueue(Buffer.from(text))
        controller.close()
      }
    },
  })
  const headers = { 'content-type': 'application/json' }
  const writing = member.fetch(`/api/teams/${params.teamId}/labels`, {
    method: 'POST',
    headers,
    body,
    duplex: 'half',
  })
  await member.get('/api/teams/:teamId', { params }).orThrow()
  await owner
    .delete('/api/teams/:teamId/members/:userId', { params: { ...params, userId: member.user.id } })
    .orThrow()
  send('"Late"}')
  expect((await writing).status).toBe(404)
  expect(await services.db.selectFrom('labels').select('id').execute()).toEqual([])
})

test('a change of role and a write that refers to the owner do not wait for each other for ever', async () => {
  const { owner, join, params } = await start()
  const member = await join('editor')
  const { id: projectId } = await owner
    .post('/api/teams/:teamId/projects', { params, json: { name: 'A', status: 'active' } })
    .orThrow()
  for (const role of ['owner', 'editor', 'owner', 'editor', 'owner', 'editor']) {
    const results = await Promise.all([
      member.post('/api/teams/:teamId/issues', {
        params,
        json: { title: 'A', projectId, assigneeId: owner.user.id },
      }),
      owner.patch('/api/teams/:teamId/members/:userId', {
        params: { ...params, userId: member.user.id },
        json: { role },
      }),
    ])
    expect(results.map(({ status }) => status)).toEqual([201, 200])
  }

  const json = { title: 'B', projectId, assigneeId: member.user.id }
  const { id } = await owner.post('/api/teams/:teamId/issues', { params, json }).orThrow()
  await owner
    .delete('/api/teams/:teamId/members/:userId', { params: { ...params, userId: member.user.id } })
    .orThrow()
  const saved = await owner.patch('/api/teams/:teamId/issues/:id', { params: { ...params, id }, json })
  expect(saved.data).toMatchObject({ assigneeId: member.user.id, assignee: null })
  expect((await owner.post('/api/teams/:teamId/issues', { params, json })).status).toBe(400)
})

test('a large team goes in small steps, with other writes between them, and another team stays', async () => {
  const app = await start()
  const { services, owner, params } = app
  const { db } = services
  const other = { teamId: (await startTeam(app, owner)).teamId }
  const project = await owner
    .post('/api/teams/:teamId/projects', { params, json: { name: 'Big', status: 'active' } })
    .orThrow()
  const rows = Array.from({ length: 1000 }, (_, at) => ({
    ...params,
    projectId: project.id,
    title: `Issue ${at}`,
  }))
  for (let round = 0; round < 10; round++) await db.insertInto('issues').values(rows).execute()

  await owner.delete('/api/teams/:teamId', { params }).orThrow()
  expect((await owner.get('/api/teams/:teamId/issues', { params })).status).toBe(404)
  let isDone = false
  const erasing = runDueJobs(db, jobs, services).finally(() => {
    isDone = true
  })
  const counts = new Set()
  while (!isDone) {
    await owner.post('/api/teams/:teamId/labels', { params: other, json: { name: 'Meanwhile' } }).orThrow()
    counts.add((await db.selectFrom('issues').select(db.fn.countAll().as('count')).executeTakeFirst()).count)
  }
  await erasing
  expect(counts.size).toBeGreaterThan(4)
  expect(await db.selectFrom('teams').select('id').execute()).toEqual([{ id: other.teamId }])
})

test("an attachment moves to the team's quota, and its bytes go with the team", async () => {
  const { services, owner, params } = await start({ FILE_QUOTA: '15' })
  async function attach() {
    const { items } = await owner
      .post('/api/files', { multipart: { files: [new File(['ten bytes!'], 'a.txt')] } })
      .orThrow()
    return (await owner.post('/api/teams/:teamId/drawings', { params, json: { pictureId: items[0].id } }))
      .status
  }
  expect([await attach(), await attach()]).toEqual([201, 413])
  await owner
    .patch('/api/teams/:teamId/drawings/:id', { params: { ...params, id: 1 }, json: { pictureId: 2 } })
    .orThrow()
  expect(await attach()).toBe(413)
  await owner.delete('/api/teams/:teamId', { params }).orThrow()
  await runDueJobs(services.db, jobs, services)
  const keys = []
  for await (const { key } of services.files.list()) keys.push(key)
  // The one that was refused is still its uploader's.
  expect([keys.length, (await owner.get('/api/files').orThrow()).used]).toEqual([1, 10])
})
