import fc from 'fast-check'
import { form, params, query, router, urlFor } from 'firesteel'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { post, start } from '../../test/serve.ts'

const echo = (schema) =>
  router()
    .get('/', { got: query(schema) }, ({ got }) => got)
    .post('/', { got: form(schema) }, ({ got }) => got)

const Everything = z
  .object({
    done: z.boolean(),
    count: z.int(),
    ratio: z.number().nullable(),
    text: z.string(),
    day: z.iso.date(),
    when: z.date(),
    size: z.enum(['s', '1']),
    level: z.literal([1, 2]),
    big: z.bigint().transform(String),
    either: z.union([z.int(), z.literal('all')]),
    tag: z.array(z.string()),
    ids: z.array(z.int()),
    pair: z.tuple([z.string(), z.int()]),
    range: z.object({ from: z.int(), open: z.boolean().default(true) }),
    rows: z.array(z.object({ a: z.int(), b: z.string().optional() })),
    scores: z.record(z.string(), z.int()),
    'hub.mode': z.string(),
  })
  .partial()

test.each([
  ...['false', '0', 'off', 'no', 'FALSE'].map((word) => [`done=${word}`, { done: false }]),
  ...['true', '1', 'on', 'Yes'].map((word) => [`done=${word}`, { done: true }]),
  ['done=0&done=on', { done: true }],
  ['count=&done=&when=&day=&size=&text=', { text: '' }],
  ['count=+12+&ratio=-1.5e2', { count: 12, ratio: -150 }],
  ['ratio=null&text=null', { ratio: null, text: 'null' }],
  ['size=1&level=1&text=1', { size: '1', level: 1, text: '1' }],
  ['big=9007199254740993', { big: '9007199254740993' }],
  ['either=all', { either: 'all' }],
  ['either=3', { either: 3 }],
  ['when=2026-01-02', { when: '2026-01-02T00:00:00.000Z' }],
  ['when=2026-01-02T10:00+02:00', { when: '2026-01-02T08:00:00.000Z' }],
  ['tag=a', { tag: ['a'] }],
  ['tag[]=a', { tag: ['a'] }],
  ['tag=a&tag=b,c&ids=1&ids=', { tag: ['a', 'b,c'], ids: [1] }],
  ['ids[999999999]=2&ids[3]=1', { ids: [1, 2] }],
  ['pair=1&pair=1', { pair: ['1', 1] }],
  ['range%5Bfrom%5D=3', { range: { from: 3, open: true } }],
  ['rows[0][a]=1&rows[1][a]=2&rows[0][b]=x', { rows: [{ a: 1, b: 'x' }, { a: 2 }] }],
  ['rows[][a]=1&rows[][b]=x&rows[][a]=2', { rows: [{ a: 1, b: 'x' }, { a: 2 }] }],
  ['scores[x]=1&hub.mode=y&unknown=1', { scores: { x: 1 }, 'hub.mode': 'y' }],
  ['text=a+b', { text: 'a b' }],
  ['text=a%2Bb=c', { text: 'a+b=c' }],
  ['text=100%+%C3%A9%zz', { text: '100% é%zz' }],
])('a query and a form both read %s', async (text, expected) => {
  const { json } = await start(echo(Everything))
  expect(await json(`/?${text}`)).toEqual(expected)
  expect(await json('/', post('application/x-www-form-urlencoded', text))).toEqual(expected)
})

test.each([
  ['done=maybe', 'done'],
  ['count=0x10', 'count'],
  ['count=1,000', 'count'],
  ['ratio=Infinity', 'ratio'],
  ['when=2026-02-30', 'when'],
  ['when=01/02/2026', 'when'],
  ['ids=1&ids=x', 'ids.1'],
  ['text[a]=1', 'text'],
  ['range=1', 'range'],
])('%s is a 400 that names the field', async (text, path) => {
  const { json } = await start(echo(Everything))
  expect(await json(`/?${text}`)).toMatchObject({
    status: 400,
    error_type: 'validation_error',
    metadata: { issues: [{ path }] },
  })
})

test('a blank number that is required is a 400, and defaults fill in the rest', async () => {
  const { json } = await start(echo(z.object({ n: z.int(), page: z.object({ size: z.int().default(20) }) })))
  expect(await json('/?n=')).toMatchObject({ message: 'n: is required' })
  expect(await json('/?n=1')).toEqual({ n: 1, page: { size: 20 } })
})

test('escapes that are not UTF-8 stay text in a query', async () => {
  const { json } = await start(echo(Everything))
  expect(await json('/?text=50%de')).toEqual({ text: '50%de' })
})

test('no key changes a prototype', async () => {
  const { text } = await start(echo(z.record(z.string(), z.unknown())))
  expect(await text('/?__proto__[a]=1&constructor[prototype][a]=1&b[__proto__][a]=1')).toBe(
    '{"constructor":{"prototype":{"a":"1"}},"b":{}}',
  )
  expect({}.a).toBeUndefined()
})

test('a strict schema sees unknown keys, and unions and recursion are coerced', async () => {
  const Tree = z.strictObject({
    n: z.int(),
    get child() {
      return Tree.optional()
    },
  })
  const Union = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('a'), on: z.boolean() }),
    z.object({ kind: z.literal('b'), tree: Tree }),
  ])
  const { json } = await start(echo(Union))
  expect(await json('/?kind=a&on=no')).toEqual({ kind: 'a', on: false })
  expect(await json('/?kind=b&tree[n]=1&tree[child][n]=2')).toEqual({
    kind: 'b',
    tree: { n: 1, child: { n: 2 } },
  })
  expect(await json('/?kind=b&tree[n]=1&tree[x]=2')).toMatchObject({ status: 400 })
})

test('keys and nesting are limited', async () => {
  const { json } = await start(echo(Everything))
  expect((await json(`/?${'ids=1&'.repeat(1000)}`)).ids).toHaveLength(1000)
  expect(await json(`/?${'ids=1&'.repeat(1001)}`)).toMatchObject({ status: 400, error_code: 'TOO_MANY_KEYS' })
  expect(await json(`/?a${'[b]'.repeat(63)}=1`)).toEqual({})
  expect(await json(`/?a${'[b]'.repeat(64)}=1`)).toMatchObject({
    status: 400,
    error_code: 'NESTING_TOO_DEEP',
  })
})

test('another Standard Schema validator works, with coercion if it describes itself', async () => {
  const validate = (value) =>
    value.n === undefined ? { issues: [{ message: 'no', path: [{ key: 'n' }] }] } : { value }
  const bare = { '~standard': { version: 1, vendor: 'test', validate } }
  const jsonSchema = { input: () => ({ type: 'object', properties: { n: { type: 'integer' } } }) }
  const described = { '~standard': { ...bare['~standard'], jsonSchema } }
  const { json } = await start(router().nest('/bare', echo(bare)).nest('/described', echo(described)))
  expect(await json('/bare?n=1&m=1&m=2')).toEqual({ n: '1', m: ['1', '2'] })
  expect(await json('/described?n=1')).toEqual({ n: 1 })
  expect(await json('/bare')).toMatchObject({ message: 'n: no' })
})

test('path parameters are coerced too, and a wildcard may be an array', async () => {
  const Path = z.object({ id: z.int(), rest: z.array(z.int()) })
  const { json } = await start(router().get('/:id/*rest', { params: params(Path) }, ({ params }) => params))
  expect(await json('/7/1/2')).toEqual({ id: 7, rest: [1, 2] })
  expect(await json('/7')).toEqual({ id: 7, rest: [] })
  expect(await json('/x')).toMatchObject({ status: 400, metadata: { issues: [{ path: 'id' }] } })
})

test('any value that urlFor writes is read back', async () => {
  const { json } = await start(echo(Everything))
  const text = fc.string({ unit: 'grapheme' })
  const value = fc.record(
    {
      done: fc.boolean(),
      count: fc.integer(),
      text,
      tag: fc.array(text, { minLength: 1 }),
      range: fc.record({ from: fc.integer(), open: fc.boolean() }),
      rows: fc.array(fc.record({ a: fc.integer(), b: text }), { minLength: 1, maxLength: 12 }),
    },
    { requiredKeys: [] },
  )
  const property = fc.asyncProperty(value, async (query) => {
    expect(await json(urlFor('/', { query }))).toEqual(query)
  })
  await fc.assert(property, { seed: 11, numRuns: 200 })
})

test('no query gives a 500', async () => {
  const { fetch } = await start(echo(Everything))
  const piece = fc.constantFrom(
    ...Object.keys(Everything.shape),
    '[',
    ']',
    '[]',
    '[0]',
    '[a]',
    '=',
    '=1',
    '&',
    '%',
    '%ff',
    '+',
    '__proto__',
  )
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 30, size: 'max' }), async (pieces) => {
    expect([200, 400]).toContain((await fetch(`/?${pieces.join('')}`)).status)
  })
  await fc.assert(property, { seed: 13, numRuns: 300 })
})
