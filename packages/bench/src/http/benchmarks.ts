import type { Comparison, Contender } from '../harness/benchmark.ts'
import { startServer } from '../harness/server-process.ts'
import { type Exchange, underWrk } from '../harness/wrk.ts'

const item = { title: 'Write the manual', done: false, priority: 3, tags: ['docs', 'release'] }

const posting = (json: object): Exchange => ({
  method: 'POST',
  path: '/items',
  json,
  status: 201,
  contains: JSON.stringify({ id: 1, ...json }),
})

const lookup = {
  path: '/items/42?limit=10&q=flint',
  status: 200,
  contains: '{"id":42,"limit":10,"q":"flint"}',
}

const workloads = [
  {
    name: 'json',
    title: 'JSON reply',
    exchange: { path: '/json', status: 200, contains: '{"message":"Hello, world"}' },
  },
  { name: 'query', title: 'Validated path and query', exchange: lookup },
  { name: 'post', title: 'Validated JSON POST', exchange: posting(item) },
]

const invalid = { ...posting({ ...item, title: '' }), status: 400, contains: 'title' }

const refusals = [
  { name: 'not-found', title: '404', exchange: { path: '/missing', status: 404, contains: '"Not Found"' } },
  {
    name: 'invalid',
    title: 'Validation failure',
    exchange: invalid,
  },
]

function serving(server: string, exchange: Exchange, env?: Record<string, string>): () => Promise<Contender> {
  return async () =>
    underWrk(
      await startServer(
        new URL(`./servers/${server}.js`, import.meta.url),
        env,
        server === 'elysia' ? 'bun' : 'node',
      ),
      exchange,
    )
}

const requests = { unit: 'requests', by: 'perCpuSecond' } as const
const crowded = { EXTRA_ROUTES: '1000', MIDDLEWARE: '5' }
const withTags = (count: number): Exchange => posting({ ...item, tags: Array(count).fill('fifteen letters') })

export const httpBenchmarks: Comparison[] = [
  ...workloads.map(({ exchange, ...names }) => ({
    ...names,
    ...requests,
    contenders: {
      Firesteel: serving('firesteel', exchange),
      Fastify: serving('fastify', exchange),
      'node:http': serving('bare', exchange),
      Hono: serving('hono', exchange),
      Express: serving('express', exchange),
      'Elysia on Bun': serving('elysia', exchange),
    },
    targets: { Fastify: 1.05, 'node:http': 0.95 },
  })),
  ...workloads.map(({ name, title, exchange }) => ({
    name: `crowded-${name}`,
    title: `${title}, 1,000 routes, 5 middleware`,
    ...requests,
    contenders: {
      Firesteel: serving('firesteel', exchange, crowded),
      Fastify: serving('fastify', exchange, crowded),
    },
    targets: { Fastify: 1 },
  })),
  ...refusals.map(({ exchange, ...names }) => ({
    ...names,
    ...requests,
    contenders: { Firesteel: serving('firesteel', exchange), Fastify: serving('fastify', exchange) },
    targets: { Fastify: 1 },
  })),
  {
    name: 'refusing',
    title: 'Validation failure, by zod’s runner',
    ...requests,
    contenders: {
      '_zod.run': serving('firesteel', invalid),
      safeParse: serving('firesteel', { ...invalid, path: '/items/by-safe-parse' }),
    },
  },
  {
    name: 'one-connection',
    title: 'Validated path and query, one connection',
    ...requests,
    contenders: {
      Firesteel: serving('firesteel', { ...lookup, connections: 1 }),
      Fastify: serving('fastify', { ...lookup, connections: 1 }),
    },
    targets: { Fastify: 1 },
  },
  {
    name: 'growth-routes',
    title: 'Ten times the routes',
    ...requests,
    contenders: {
      '10,000 routes': serving('firesteel', lookup, { EXTRA_ROUTES: '10000' }),
      '1,000 routes': serving('firesteel', lookup, { EXTRA_ROUTES: '1000' }),
    },
    targets: { '1,000 routes': 0.1 },
  },
  {
    name: 'growth-body',
    title: 'Ten times the body',
    ...requests,
    contenders: {
      '90 KB': serving('firesteel', withTags(5000)),
      '9 KB': serving('firesteel', withTags(500)),
    },
    targets: { '9 KB': 0.1 },
  },
]
