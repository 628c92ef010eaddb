// Each paragraph that starts with "error:" must fail to compile with those words. The others must compile.
import { errors, extractor, json, params, query, reply, router, state, urlFor } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { z } from 'zod'

const Task = z.object({ id: z.int(), title: z.string() })
const Count = state<number>('count')
const ok = () => 'ok'

// error: Property 'id' is missing
urlFor('/orgs/:org/tasks/:id', { params: { org: 'a' } })

// error: Expected 2 arguments, but got 1
urlFor('/tasks/:id')

// error: Property 'name' does not exist on type '{ id: string; }'
router().get('/tasks/:id', ({ params }) => params.name)

// error: A schema is not an extractor. Wrap it in json(), query() or the like
router().post('/tasks', { task: Task }, ok)

// error: A function is not an extractor. Call it
router().post('/tasks', { task: json }, ok)

// error: A schema is not an extractor. Wrap it in json(), query() or the like
router().post('/tasks', { count: Count, task: Task }, ({ count }) => count, { summary: 'Add' })

// error: Needs are an object of extractors
router().post('/tasks', json(Task), ok)

// error: Property 'name' is missing
router().get('/:id', { count: Count }, (values: { name: string }) => values.name)

// error: The handler's 200 reply does not fit the schema declared for it
router().get('/:id', async ({ params }) => ({ id: params.id, title: '' }), { responses: { 200: Task } })

// error: is missing the following properties from type 'Extractor
extractor({ task: Task }, ok)

// error: Property 'filter' does not exist
router().get('/tasks', { search: query(Task) }, ({ filter }) => filter)

// error: Property 'toUpperCase' does not exist on type 'number'
router().get('/:id', { params: params(z.object({ id: z.int() })) }, ({ params }) => params.id.toUpperCase())

// error: Argument of type 'string' is not assignable to parameter of type 'number'
router().state(Count, 'many')

// error: Type 'string' is not assignable to type 'number'
testClient(router(), { state: [[Count, 'many']] })

// error: The handler's 200 reply does not fit the schema declared for it
router().get('/task', () => ({ id: 1 }), { responses: { 200: Task } })

// error: The handler's 201 reply does not fit the schema declared for it
router().post('/tasks', { task: json(Task) }, async ({ task }) => reply.created({ ...task, id: 'x' }), {
  responses: { 201: Task },
})

// error: Type '"org"' is not assignable to type '"team"'
router().nest('/teams/:team', router<'org'>())

// error: 'sumary' does not exist
router().get('/', ok, { sumary: 'Mistyped' })

router()
  .state(Count, 1)
  .nest(
    '/orgs/:org',
    router<'org'>().get('/:id', ({ params }) => params.org + params.id),
  )
  .get(
    '/task',
    { count: Count },
    ({ count }) => (count ? { id: 1, title: '', extra: 1 } : errors.notFound()),
    {
      responses: { 200: Task },
    },
  )
