import { runDueJobs } from '@firesteel/db'
import { testWatch } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { jobs } from '../../jobs.ts'
import { makerFor } from '../../resources/samples.ts'
import { PASSWORD, startTestApp } from '../../test-app.ts'
% for (const target of targets.filter(({ kind }) => kind !== 'user')) {
import { {{target.sample}} } from '../{{target.many.kebab}}/sample.ts'
% }
import { startTeam } from '../teams/test-team.ts'
import { {{sample}} } from './sample.ts'

% const newId = (target, make = 'make') => include('resource/new-id', { target, make })
% // What a call with no id needs, and what a test takes from start() for that.
% const [at, team] = isTeam ? ['params: team, ', 'team, '] : ['', '']
% if (isTeam) {
type App = Awaited<ReturnType<typeof startTestApp>>

/** A new team of this account's, with one {{one.text}}. */
async function addTeam(app: App, first: Awaited<ReturnType<App['signUp']>>) {
  const { teamId, join } = await startTeam(app, first)
  const make = makerFor(first, { teamId, member: async () => (await join('viewer')).user.id })
  const sample = await {{sample}}(make)
  const {{item}} = await first.post('{{path}}', { params: { teamId }, json: sample }).orThrow()
  return { join, make, sample, {{item}}, team: { teamId }, params: { teamId, id: {{item}}.id } }
}

async function start() {
  const app = await startTestApp()
  const first = await app.signUp()
  return { ...app, first, ...(await addTeam(app, first)), anotherTeam: () => addTeam(app, first) }
}
% } else {
/** The app, with one account that has one {{one.text}}. */
async function start() {
  const app = await startTestApp()
  const first = await app.signUp()
  const make = makerFor(first)
  const sample = await {{sample}}(make)
  const {{item}} = await first.post('{{path}}', { json: sample }).orThrow()
  return { ...app, first, make, sample, {{item}}, params: { id: {{item}}.id } }
}
% }

test('adds, reads, changes and deletes {{one.withArticle}}', async () => {
  const { first, make, sample, {{item}}, params } = await start()
  expect({{item}}).toMatchObject(sample)
  expect(await first.get('{{path}}/:id', { params }).orThrow()).toEqual({{item}})

  expect(await first.patch('{{path}}/:id', { params, json: {} }).orThrow()).toEqual({{item}})
  const changes = await {{sample}}(make)
  await first.patch('{{path}}/:id', { params, json: changes }).orThrow()
  expect(await first.get('{{path}}/:id', { params }).orThrow()).toMatchObject(changes)

  expect((await first.delete('{{path}}/:id', { params })).status).toBe(204)
  expect((await first.get('{{path}}/:id', { params })).status).toBe(404)
})

test('names each field that is wrong', async () => {
  const { {{team}}first } = await start()
  // The typed calls would not compile with these values.
  const wrong = {
% for (const field of fields) {
    {{field.key}}: {{field.wrong}},
% }
  }
  const headers = { 'content-type': 'application/json' }
  const result = await first.fetch({{isTeam ? '`' + path.replace(':teamId', '${team.teamId}') + '`' : literal(path)}}, { method: 'POST', headers, body: JSON.stringify(wrong) })
  expect(result.status).toBe(400)
  expect(await result.json()).toMatchObject({ metadata: { issues: Object.keys(wrong).map((path) => ({ path })) } })
})

test('refuses a change that is based on another version', async () => {
  const { first, params } = await start()
  const etag = (await first.get('{{path}}/:id', { params })).headers.get('etag') ?? ''
  const patch = (tag: string) => first.patch('{{path}}/:id', { params, json: {}, headers: { 'if-match': tag } })

  expect((await patch('"another"')).status).toBe(412)
  expect((await patch(etag)).status).toBe(200)
})

test('lists {{many.text}} newest first, a page at a time', async () => {
  const { {{team}}first, make, {{item}} } = await start()
  const newer = await first.post('{{path}}', { {{at}}json: await {{sample}}(make) }).orThrow()

  const page = await first.get('{{path}}', { {{at}}query: { limit: 1 } }).orThrow()
  expect(page.items).toEqual([newer])
  const query = { cursor: page.nextCursor ?? undefined }
  expect(await first.get('{{path}}', { {{at}}query }).orThrow()).toEqual({ items: [{{item}}], nextCursor: null })
% for (const { name } of fields.filter((field) => field.isSortable && !field.can.includes('filter')).slice(0, 1)) {
  expect((await first.get('{{path}}', { {{at}}query: { sort: '{{name}}' } }).orThrow()).items).toEqual([{{item}}, newer])
% }
% for (const name of searched.slice(0, 1)) {
  expect((await first.get('{{path}}', { {{at}}query: { q: {{item}}.{{name}}{{fields.find((field) => field.name === name).isNullable ? " ?? ''" : ''}} } }).orThrow()).items).toEqual([{{item}}])
% }
})

% if (isPublic) {
test('shows {{many.text}} to anyone, and lets only their maker change them', async () => {
  const { api, signUp, first, sample, params } = await start()
  const second = await signUp()

  const seen = await api.get('{{path}}/:id', { params }).orThrow()
  expect(seen.user).toEqual({ id: first.user.id, name: first.user.name })
  expect((await api.get('{{path}}').orThrow()).items).toEqual([seen])
  expect((await api.post('{{path}}', { json: sample })).status).toBe(401)
  expect((await second.patch('{{path}}/:id', { params, json: {} })).status).toBe(403)
  expect((await second.delete('{{path}}/:id', { params })).status).toBe(403)
})
% } else if (isTeam) {
test('lets members read {{many.text}}, only editors and owners write them, and nobody else do either', async () => {
  const { api, signUp, join, make, team, params } = await start()
  const json = await {{sample}}(make)
  const statusesFor = async (visitor: typeof api) =>
    [
      await visitor.get('{{path}}', { params: team }),
      await visitor.get('{{path}}/:id', { params }),
      await visitor.post('{{path}}', { params: team, json }),
      await visitor.patch('{{path}}/:id', { params, json: {} }),
      await visitor.delete('{{path}}/:id', { params }),
    ].map(({ status }) => status)

  expect(await statusesFor(api)).toEqual([401, 401, 401, 401, 401])
  expect(await statusesFor(await signUp())).toEqual([404, 404, 404, 404, 404])
  expect(await statusesFor(await join('viewer'))).toEqual([200, 200, 403, 403, 403])
% if (recipe.isMakerOnly) {
  // Only its maker changes one.
  expect(await statusesFor(await join('owner'))).toEqual([200, 200, 201, 403, 403])
% } else {
  const editor = await join('editor')
  expect((await editor.patch('{{path}}/:id', { params, json: {} })).status).toBe(200)
  expect((await editor.delete('{{path}}/:id', { params })).status).toBe(204)
% }
})

test('keeps {{many.text}} from another team, even one with the same owner', async () => {
  const { first, {{item}}, {{uniques.some(({ sample }) => sample) ? 'sample, ' : ''}}anotherTeam } = await start()
  const other = await anotherTeam()
  const params = { ...other.team, id: {{item}}.id }

  expect((await first.get('{{path}}', { params: other.team }).orThrow()).items).toEqual([other.{{item}}])
  % for (const name of searched.slice(0, 1)) {
  const query = { q: {{item}}.{{name}}{{fields.find((field) => field.name === name).isNullable ? " ?? ''" : ''}} }
  expect((await first.get('{{path}}', { params: other.team, query }).orThrow()).items).toEqual([])
  % }
  expect((await first.get('{{path}}/:id', { params })).status).toBe(404)
  expect((await first.patch('{{path}}/:id', { params, json: {} })).status).toBe(404)
  expect((await first.delete('{{path}}/:id', { params })).status).toBe(404)
  % for (const { key } of uniques.filter(({ sample }) => sample)) {
  expect((await first.patch('{{path}}/:id', { params: other.params, json: { {{key}}: sample.{{key}} } })).status).toBe(200)
  % }
})

test("shows a watcher their own team's {{many.text}}, until they are removed", async () => {
  const { first, join, team, params, {{item}}, anotherTeam } = await start()
  const watcher = await join('viewer')
  const watch = await testWatch(watcher, `{{path.replace(':teamId', '${team.teamId}')}}`)
  expect(await watch.next()).toMatchObject({ body: { items: [{ id: {{item}}.id }] } })

  await anotherTeam()
  await first.delete('{{path}}/:id', { params }).orThrow()
  expect(await watch.next()).toMatchObject({ body: { items: [] } })
  await first.delete('/api/teams/:teamId/members/:userId', { params: { ...team, userId: watcher.user.id } }).orThrow()
  expect(await watch.next()).toMatchObject({ status: 404 })
})
% } else {
test('keeps {{many.text}} from everyone but their owner', async () => {
  const { api, signUp, params } = await start()
  const second = await signUp()

  expect((await api.get('{{path}}')).status).toBe(401)
  expect((await second.get('{{path}}').orThrow()).items).toEqual([])
  expect((await second.get('{{path}}/:id', { params })).status).toBe(404)
  expect((await second.patch('{{path}}/:id', { params, json: {} })).status).toBe(404)
  expect((await second.delete('{{path}}/:id', { params })).status).toBe(404)
})
% }
% for (const { key, words, target } of uniques) {

test('refuses a second {{one.text}} with the same {{words.text}}', async () => {
  const { {{team}}first, make{{target ? ', params' : ', sample'}} } = await start()
  % if (target) {
  const taken = { {{key}}: {{newId(target)}} }
  await first.patch('{{path}}/:id', { params, json: taken }).orThrow()
  const json = { ...(await {{sample}}(make)), ...taken }
  % } else {
  const json = { ...(await {{sample}}(make)), {{key}}: sample.{{key}} }
  % }
  expect((await first.post('{{path}}', { {{at}}json })).error).toMatchObject({ status: 409, metadata: { issues: [{ path: '{{key}}' }] } })
})
% }
% for (const { key, name, words, filter, links, target, reference } of references.filter(({ target }) => target)) {
  % const isPrivate = (isTeam || knowsUsers || target.kind !== 'user') && !target.recipe.scope.isPublic
  % const isHidden = isPublic && isPrivate && target.kind !== 'user'
  % const sent = (id) => `{ ${key}: ${links ? `[${id}]` : id} }`

test('refers to its {{words.text}}', async () => {
  const { {{isHidden ? 'api, ' : ''}}{{isPrivate ? (isTeam ? 'anotherTeam, ' : 'signUp, ') : ''}}{{team}}first, make, params } = await start()
  const id = {{newId(target)}}
  const saved = await first.patch('{{path}}/:id', { params, json: {{sent('id')}} }).orThrow()
  expect(saved.{{name}}).toMatchObject({{links ? '[{ id }]' : '{ id }'}})
  expect((await first.get('{{path}}', { {{at}}query: { {{filter}}: id } }).orThrow()).items).toEqual([saved])

  % if (isPrivate) {
    % if (isHidden) {
  expect((await api.get('{{path}}/:id', { params }).orThrow()).{{name}}).toEqual({{links ? '[]' : 'null'}})
    % }
    % if (isTeam) {
  const { make: stranger, team: elsewhere } = await anotherTeam()
  expect((await first.get('{{path}}', { params: elsewhere, query: { {{filter}}: id } }).orThrow()).items).toEqual([])
    % } else {
  const stranger = makerFor(await signUp())
    % }
  const theirs = {{newId(target, 'stranger')}}
  % }
  const refused = await first.patch('{{path}}/:id', { params, json: {{sent(isPrivate ? 'theirs' : 'id + 1000')}} })
  expect(refused.error).toMatchObject({ status: 400, metadata: { issues: [{ path: '{{key}}' }] } })
  % if (target.kind !== 'user') {

  const deleted = await first.delete('{{target.path}}/:id', { params: { {{target.recipe.scope.isTeam ? '...team, ' : ''}}id } })
    % if (reference && !reference.onDelete) {
  expect(deleted.status).toBe(409)
    % } else if (reference?.onDelete === 'cascade') {
  expect(deleted.status).toBe(204)
  expect((await first.get('{{path}}/:id', { params })).status).toBe(404)
    % } else {
  expect(deleted.status).toBe(204)
  expect(await first.get('{{path}}/:id', { params }).orThrow()).toMatchObject({ {{key}}: {{links ? '[]' : 'null'}} })
    % }
  % }
})
% }
% for (const { key, name, words } of isTeam ? files : []) {

test('keeps its {{words.text}} with the team when the uploader goes, and from other teams', async () => {
  const { signUp, first, join, params, anotherTeam } = await start()
  const uploader = await join('editor')
  const json = { {{key}}: await makerFor(uploader).upload() }
  expect((await first.patch('{{path}}/:id', { params, json })).status).toBe(400)
  const url = (await uploader.patch('{{path}}/:id', { params, json }).orThrow()).{{name}}?.url ?? ''

  expect((await first.patch('{{path}}/:id', { params: (await anotherTeam()).params, json })).status).toBe(400)
  expect((await (await signUp()).fetch(url)).status).toBe(404)
  expect((await uploader.delete('/api/files/:id', { params: { id: json.{{key}} } })).status).toBe(404)
  await uploader.delete('/api/accounts/me', { json: { password: PASSWORD } }).orThrow()
  expect(await (await first.fetch(url)).text()).toBe('A sample file')
})
% }
% for (const { key, name, words } of isTeam ? [] : files) {

test('keeps its {{words.text}} under its own rule, and deletes it too', async () => {
  const { signUp, first, make, params } = await start()
  const second = await signUp()
  const theirs = await makerFor(second).upload()
  expect((await first.patch('{{path}}/:id', { params, json: { {{key}}: theirs } })).status).toBe(400)

  const id = await make.upload()
  const saved = await first.patch('{{path}}/:id', { params, json: { {{key}}: id } }).orThrow()
  const url = saved.{{name}}?.url ?? ''
  expect(await (await first.fetch(url)).text()).toBe('A sample file')
  expect((await second.fetch(url)).status).toBe({{isPublic ? 200 : 404}})

  await first.delete('{{path}}/:id', { params }).orThrow()
  expect((await first.get('/api/files/:id/content', { params: { id } })).status).toBe(404)
})
% }

% if (isTeam) {
test("keeps {{many.text}} when their maker's account goes, and deletes them with the team", async () => {
  const { services, first, join, team, params } = await start()
  const heir = await join('owner')
  await first.delete('/api/accounts/me', { json: { password: PASSWORD } }).orThrow()
  await expect.poll(() => heir.get('{{path}}/:id', { params }).orThrow()).toMatchObject({ userId: null, user: null })

  await heir.delete('/api/teams/:teamId', { params: team }).orThrow()
  await runDueJobs(services.db, jobs, services)
  expect(await services.db.selectFrom('{{table}}').select('id').execute()).toEqual([])
})
% } else {
test('deletes {{many.text}} with their account', async () => {
  const { services, first } = await start()
  await first.delete('/api/accounts/me', { json: { password: PASSWORD } }).orThrow()
  await expect.poll(() => services.db.selectFrom('{{table}}').select('id').execute()).toEqual([])
})
% }
