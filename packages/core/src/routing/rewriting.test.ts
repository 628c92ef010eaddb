import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { before, errors, launch, router } from 'firesteel'
import { serveStatic } from 'firesteel/middleware'
import { expect, test } from 'vitest'
import { start } from '../../test/serve.ts'
import { scratchFolder } from '../../test/uploads.ts'

const shown = ({ params }, { path, queryString, url }) => [
  params.name,
  path,
  queryString,
  url.pathname + url.search,
]

test.each([
  ['/v1/pages/a?x=1', ['a', '/pages/a', 'x=1', '/v1/pages/a?x=1']],
  ['/v1/about?x=1', ['日本', '/pages/%E6%97%A5%E6%9C%AC', 'from=a?b', '/v1/about?x=1']],
  ['/pages/a%2Fb', ['a/b', '/pages/a%2Fb', '', '/pages/a%2Fb']],
])('%s is routed by what the rewrites make of it, in turn', async (asked, seen) => {
  const app = router()
    .rewrite(({ segments, path }) => (segments[0] === 'v1' ? path.slice(3) : undefined))
    .merge(router().rewrite(({ segments }) => (segments[0] === 'about' ? '/pages/日本?from=a?b' : undefined)))
    .get('/pages/:name', shown)
  expect(await (await start(app)).json(asked)).toEqual(seen)
})

test('the middleware of the new path guards it', async () => {
  const admin = router()
    .use(before(() => errors.forbidden()))
    .get('/', () => 'Secret')
  const { fetch } = await start(
    router()
      .rewrite(() => '/admin')
      .nest('/admin', admin),
  )
  expect((await fetch('/open')).status).toBe(403)
})

test.each([
  [() => 'no-slash', 500],
  [async () => '/', 500],
  [
    () => {
      throw errors.conflict()
    },
    409,
  ],
])('a rewrite that fails is answered as any error: %#', async (rewrite, status) => {
  const { fetch } = await start(
    router()
      .rewrite(rewrite)
      .catch(() => 'Caught')
      .get('/', () => 'Reached'),
  )
  const response = await fetch('/')
  expect([response.status, await response.text()]).toEqual([status, 'Caught'])
})

test('a rewrite under a prefix stops the launch', async () => {
  await expect(
    launch(
      router().nest(
        '/a',
        router().rewrite(() => '/'),
      ),
    ),
  ).rejects.toThrow('The router under /a has a rewrite')
})

test("a folder's redirect keeps to the address that was asked for", async () => {
  const root = scratchFolder()
  mkdirSync(join(root, 'docs'))
  writeFileSync(join(root, 'docs/index.html'), 'Index')
  const app = router()
    .rewrite(({ path }) => path.replace(/^\/+v1|\/$/g, ''))
    .use(serveStatic(root))
  const { fetch, text } = await start(app)
  for (const path of ['/v1/docs?a=1', '//v1/docs?a=1'])
    expect((await fetch(path)).headers.get('location')).toBe('/v1/docs/?a=1')
  expect(await text('/v1/docs/')).toBe('Index')
})
