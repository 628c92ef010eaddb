import type { Resource } from './resource.ts'

export const routesFile = ({
  Type,
  one,
  many,
  item,
  routes,
  path,
}: Resource): string => `import { errors, json, params, query, reply, router } from 'firesteel'
import { z } from 'zod'
import { Db } from '../../services.ts'
import { currentUser } from '../accounts/guards.ts'
import { add${one.pascal}, delete${one.pascal}, find${one.pascal}, list${many.pascal}, update${one.pascal} } from './queries.ts'
import { New${Type}, ${Type}, ${Type}Changes, ${Type}Filter, ${Type}Page } from './schema.ts'

const ${item}Id = params(z.object({ id: z.int() }))
const noSuch${one.pascal} = () => errors.notFound('No such ${one.text}')

export const ${routes} = router()
  .get(
    '/',
    { user: currentUser, db: Db, filter: query(${Type}Filter) },
    ({ user, db, filter }) => list${many.pascal}(db, user.id, filter),
    { summary: 'List ${many.text}, newest first', responses: { 200: ${Type}Page } },
  )
  .post(
    '/',
    { user: currentUser, db: Db, new${Type}: json(New${Type}) },
    async ({ user, db, new${Type} }) => {
      const ${item} = await add${one.pascal}(db, user.id, new${Type})
      return reply.created(${item}, \`${path}/\${${item}.id}\`)
    },
    { summary: 'Add ${one.withArticle}', responses: { 201: ${Type} } },
  )
  .get(
    '/:id',
    { user: currentUser, db: Db, params: ${item}Id },
    async ({ user, db, params }) => (await find${one.pascal}(db, user.id, params.id)) ?? noSuch${one.pascal}(),
    { summary: 'Read ${one.withArticle}', responses: { 200: ${Type} } },
  )
  .patch(
    '/:id',
    { user: currentUser, db: Db, params: ${item}Id, changes: json(${Type}Changes) },
    async ({ user, db, params, changes }) => (await update${one.pascal}(db, user.id, params.id, changes)) ?? noSuch${one.pascal}(),
    { summary: 'Change ${one.withArticle}', responses: { 200: ${Type} } },
  )
  .delete(
    '/:id',
    { user: currentUser, db: Db, params: ${item}Id },
    async ({ user, db, params }) => ((await delete${one.pascal}(db, user.id, params.id)) ? reply.noContent() : noSuch${one.pascal}()),
    { summary: 'Delete ${one.withArticle}', responses: { 204: z.void() } },
  )
`
