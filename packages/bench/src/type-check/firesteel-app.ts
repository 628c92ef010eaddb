import { type AppWriter, schemasOf } from './plan.ts'

const call = (method: string, path: string, options: string, read: string): string =>
  `  const result = await api.${method}('${path}', ${options})\n  return result.ok ? result.data.${read} : result.status`

export const firesteelApp: AppWriter = {
  packages: ['firesteel', '@firesteel/client', 'zod'],

  shared: `import { errors, extractor } from 'firesteel'
export const user = extractor({}, async (_needs, request) =>
  request.headers.has('authorization') ? { id: 1 } : errors.unauthorized())
`,

  router: (n) => `import { errors, json, params, query, reply, router } from 'firesteel'
import { z } from 'zod'
import { user } from './shared.js'
${schemasOf(n)}
export const router${n} = router()
  .get('/', { user, filter: query(Filter) }, async ({ user, filter }) => ({ items: await list(user.id, filter) }))
  .post('/', { user, draft: json(Draft) }, async ({ user, draft }) => reply.created(await save(user.id, draft)))
  .get('/:id', { user, params: params(Id) }, async ({ user, params }) =>
    (await find(user.id, params.id)) ?? errors.notFound())
  .put('/:id', { user, params: params(Id), draft: json(Draft) }, async ({ user, params, draft }) =>
    (await find(user.id, params.id)) ? await save(user.id, draft) : errors.notFound())
  .patch('/:id', { user, params: params(Id), change: json(Change) }, async ({ user, params, change }) =>
    (await find(user.id, params.id)) ? await save(user.id, change) : errors.notFound())
  .delete('/:id', { user, params: params(Id) }, ({ params }) => ({ removed${n}: params.id.length }))
  .get('/:id/notes', { user, params: params(Id), filter: query(Filter) }, ({ params, filter }) =>
    ({ notes: [{ text${n}: params.id, q: filter.q ?? '' }] }))
  .post('/:id/notes', { user, params: params(Id), note: json(Note) }, ({ params, note }) =>
    reply.created({ ...note, item: params.id }))
  .get('/:id/notes/:noteId', { user, params: params(NoteId) }, ({ params }) => ({ text${n}: params.noteId }))
  .post('/:id/archive', { user }, async ({ user, params }) =>
    (await find(user.id, params.id)) ?? errors.conflict())
`,

  app: (all) => `import { router } from 'firesteel'
export const app = router()${all.map((n) => `\n  .nest('/api/things${n}', router${n})`).join('')}
export type App = typeof app
`,

  clientHead: `import { createClient } from '@firesteel/client'
import type { App } from './app.js'
const api = createClient<App>()`,

  calls(n) {
    const base = `/api/things${n}`
    const id = "params: { id: '1' }"
    const draft = `json: { title: 'a', count${n}: 1, tags: [] }`
    return [
      call('get', base, `{ query: { sort${n}: 'new' } }`, 'items.length'),
      call('post', base, `{ ${draft} }`, `count${n}`),
      call('get', `${base}/:id`, `{ ${id} }`, 'createdAt.length'),
      call('put', `${base}/:id`, `{ ${id}, ${draft} }`, `count${n}`),
      call('patch', `${base}/:id`, `{ ${id}, json: { title: 'b' } }`, `count${n}`),
      call('delete', `${base}/:id`, `{ ${id} }`, `removed${n}`),
      call('get', `${base}/:id/notes`, `{ ${id}, query: { q: 'a' } }`, 'notes.length'),
      call('post', `${base}/:id/notes`, `{ ${id}, json: { text${n}: 'a' } }`, `text${n}.length`),
      call('get', `${base}/:id/notes/:noteId`, "{ params: { id: '1', noteId: '2' } }", `text${n}.length`),
      call('post', `${base}/:id/archive`, `{ ${id} }`, `count${n}`),
    ]
  },
}
