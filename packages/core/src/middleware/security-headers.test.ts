import { ContentSecurityPolicy } from '@firesteel/headers'
import { reply, router } from 'firesteel'
import { securityHeaders } from 'firesteel/middleware'
import { expect, test } from 'vitest'
import { sendExact } from '../../test/exact-request.ts'
import { start } from '../../test/serve.ts'

const overHttps = { 'x-forwarded-for': '192.0.2.1', 'x-forwarded-proto': 'https' }

async function headersOf(settings, path = '/missing', sent = overHttps) {
  const app = router()
    .use(securityHeaders(settings))
    .get('/own', () => reply.html('').header('content-security-policy', 'sandbox'))
  const { url } = await start(app, { trustProxy: 1 })
  const { headers } = await sendExact(url, path, sent)
  return { ...headers, policy: ContentSecurityPolicy.parse(headers['content-security-policy'] ?? '') }
}

test.each([
  ['web', 'max-age=31536000', 'SAMEORIGIN', ["'self'"]],
  ['api', 'max-age=31536000', 'DENY', undefined],
  ['strict', 'max-age=63072000; includeSubDomains', 'DENY', ["'self'"]],
  ['development', undefined, 'SAMEORIGIN', ["'self'", "'unsafe-inline'"]],
])('the %s preset covers errors too', async (preset, hsts, framing, scripts) => {
  const headers = await headersOf(preset)
  expect(headers).toMatchObject({ 'x-content-type-options': 'nosniff', 'x-frame-options': framing })
  expect([headers['strict-transport-security'], headers.policy['script-src']]).toEqual([hsts, scripts])
})

test('on plain http nothing asks for https', async () => {
  const headers = await headersOf(undefined, '/', {})
  expect(headers['strict-transport-security']).toBeUndefined()
  expect(headers.policy).not.toHaveProperty('upgrade-insecure-requests')
  expect(headers.policy['img-src']).toContain('blob:')
})

test('a reply keeps a header of its own', async () => {
  expect(await headersOf('web', '/own')).toMatchObject({
    'content-security-policy': 'sandbox',
    'x-frame-options': 'SAMEORIGIN',
  })
})

test('options amend a preset', async () => {
  const headers = await headersOf({
    preset: 'api',
    contentSecurityPolicy: { 'img-src': ['https://cdn.example.com'], 'frame-ancestors': false },
    hsts: false,
    headers: { 'X-Frame-Options': false, 'referrer-policy': 'origin' },
  })
  expect(headers['content-security-policy']).toBe("default-src 'none'; img-src https://cdn.example.com")
  expect([headers['strict-transport-security'], headers['x-frame-options']]).toEqual([undefined, undefined])
  expect(headers['referrer-policy']).toBe('origin')
  expect(await headersOf({ contentSecurityPolicy: false })).not.toHaveProperty('content-security-policy')
  const reporting = await headersOf({ reportOnly: true })
  expect(Object.keys(reporting).filter((name) => name.startsWith('content-sec'))).toEqual([
    'content-security-policy-report-only',
  ])
})

test('slips that a browser would take in silence are refused', () => {
  const withPolicy = (contentSecurityPolicy) => () => securityHeaders({ contentSecurityPolicy })
  expect(() => securityHeaders('production')).toThrow('Use web, api, strict, development')
  expect(withPolicy({ scriptSrc: ["'self'"] })).toThrow('such as "script-src"')
  expect(withPolicy({ 'script-src': ['self'] })).toThrow('needs its quotes')
  expect(withPolicy({ 'script-src': ['a; b'] })).toThrow('semicolon')
})
