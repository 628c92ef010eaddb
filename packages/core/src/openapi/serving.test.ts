import { type AnyRouter, extractor, json, router } from 'firesteel'
import { securityHeaders } from 'firesteel/middleware'
import { apiDocuments } from 'firesteel/openapi'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { useBrowser } from '../../test/browser.ts'
import { openApiFaults } from '../../test/documents.ts'
import { start } from '../../test/serve.ts'

const info = { title: 'Shop', version: '1.0.0' }

test('the documents cover the whole app but themselves, for each app that they are part of', async () => {
  const documents = apiDocuments({ ...info, servers: ['https://shop.example.com/v1/'] })
  const appWith = (path: string): AnyRouter =>
    router()
      .merge(documents)
      .get(path, () => 'ok')
  const [first, second] = [await start(appWith('/a')), await start(appWith('/b'))]
  const response = await first.fetch('/openapi.json')
  const openApi = await response.json()
  expect(response.headers.get('content-type')).toMatch(/^application\/json/)
  expect(openApi).toMatchObject({ info, servers: [{ url: 'https://shop.example.com/v1' }] })
  expect([Object.keys(openApi.paths), Object.keys((await second.json('/openapi.json')).paths)]).toEqual([
    ['/a'],
    ['/b'],
  ])
  expect(await openApiFaults(openApi)).toEqual([])
  expect(await first.json('/asyncapi.json')).toMatchObject({ asyncapi: '3.0.0', info, channels: {} })
})

test('the page can be turned off, which leaves the documents', async () => {
  const { fetch } = await start(router().merge(apiDocuments({ ...info, docs: false })))
  const statuses = ['/docs', '/docs/viewer.js', '/openapi.json'].map(
    async (path) => (await fetch(path)).status,
  )
  expect(await Promise.all(statuses)).toEqual([404, 404, 200])
})

test('bad options are refused at once', () => {
  expect(() => apiDocuments({ title: 'Shop' })).toThrow('need a title and a version')
  expect(() => apiDocuments({ ...info, servers: ['example.com'] })).toThrow('"example.com" is not a base URL')
})

describe('in a browser', () => {
  const openPage = useBrowser()
  const bearer = { name: 'bearer', scheme: { type: 'http', scheme: 'bearer' } }
  const token = extractor({}, (_needs, { headers }) => headers.get('authorization'), { security: [bearer] })
  const title = 'Shop </title><script>alert(1)</script>'
  const app = router()
    .use(securityHeaders('api'))
    .nest('/v1', apiDocuments({ ...info, title }))
    .post(
      '/greet',
      { token, body: json(z.object({ name: z.string() })) },
      ({ token, body }) => `${body.name} has ${token}`,
      {
        summary: 'Greet someone',
      },
    )

  test.each(['/v1/docs', '/v1/docs/'])(
    '%s calls a route, with no complaint and no other host',
    async (path) => {
      const { url } = await start(app)
      const { page, complaints } = await openPage()
      const origins = new Set()
      page.on('request', (request) => origins.add(new URL(request.url()).origin))
      const response = await page.goto(url + path)
      await page.getByPlaceholder('api-token').fill('secret')
      await page.getByRole('button', { name: 'SET', exact: true }).click()
      await page.locator('textarea:visible').fill('{"name":"Flint"}')
      await page.getByRole('button', { name: 'TRY', exact: true }).click()
      await page.getByText('Flint has Bearer secret').waitFor()
      expect(await page.title()).toBe(`${title}: API reference`)
      expect(response.headers()['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/)
      expect([complaints, [...origins]]).toEqual([[], [url]])
    },
  )
})
