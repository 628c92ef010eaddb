import { expect, test } from 'vitest'
import * as h from '../index.ts'

type Case = { header: h.TypedHeader<unknown>; value: unknown; text: string }
const given = <T>(header: h.TypedHeader<T>, value: NoInfer<T>, text: string): Case => ({
  header,
  value,
  text,
})
const download = (filename: string, text: string): Case =>
  given(h.ContentDisposition, { type: 'attachment', filename }, `attachment; ${text}`)

test.each([
  given(
    h.Accept,
    [
      { value: h.MediaTypes.json, quality: 1 },
      { value: h.MediaTypes.any, quality: 1 / 3 },
    ],
    'application/json, */*;q=0.333',
  ),
  given(
    h.CacheControl,
    { public: true, noStore: false, maxAge: 0, noCache: ['set-cookie'], immutable: true },
    'public, no-cache="set-cookie", max-age=0, immutable',
  ),
  download('a b; c.txt', 'filename="a b; c.txt"'),
  download("l'été (1).pdf", `filename="l'ete (1).pdf"; filename*=UTF-8''l%27%C3%A9t%C3%A9%20%281%29.pdf`),
  download('表🎉.csv', `filename="__.csv"; filename*=UTF-8''%E8%A1%A8%F0%9F%8E%89.csv`),
  download('a"\\\r\n%41', `filename="a_____41"; filename*=UTF-8''a%22%5C%0D%0A%2541`),
  download('\ud800', `filename="_"; filename*=UTF-8''%EF%BF%BD`),
  given(h.ContentRange, { unit: 'bytes', range: { start: 0, end: 9 }, size: 10 }, 'bytes 0-9/10'),
  given(
    h.ContentSecurityPolicy,
    { 'img-src': ["'self'", 'data:'], sandbox: [] },
    "img-src 'self' data:; sandbox",
  ),
  given(h.ETag, { tag: 'v1', weak: true }, 'W/"v1"'),
  given(h.Forwarded, [{ for: '[::1]:80', proto: 'https' }, { by: 'x' }], 'for="[::1]:80";proto=https, by=x'),
  given(h.LastModified, new Date('2021-03-04T12:00:05.999Z'), 'Thu, 04 Mar 2021 12:00:05 GMT'),
  given(
    h.Link,
    [{ uri: '/a>b', rel: ['preload'], title: 'ä', parameters: { as: 'font', crossorigin: '' } }],
    `</a%3Eb>; rel="preload"; title*=UTF-8''%C3%A4; as=font; crossorigin`,
  ),
  given(h.Location, '/café menu?a=%20&b=5%#x', '/caf%C3%A9%20menu?a=%20&b=5%25#x'),
  given(h.Location, '/\\a.test\r\n', '/%5Ca.test%0D%0A'),
  given(h.Location, 'http://[::1]:80/', 'http://[::1]:80/'),
  given(
    h.StrictTransportSecurity,
    { maxAge: 60, includeSubDomains: true, preload: true },
    'max-age=60; includeSubDomains; preload',
  ),
  given(
    h.WwwAuthenticate,
    [{ scheme: 'basic', parameters: { realm: 'app' } }, { scheme: 'Bearer' }],
    'Basic realm="app", Bearer',
  ),
  given(
    h.WwwAuthenticate,
    [{ scheme: 'digest', parameters: { qop: 'auth', algorithm: 'SHA-256' } }],
    'Digest qop="auth", algorithm=SHA-256',
  ),
])('$header.name writes $text', ({ header, value, text }) => {
  expect(header.format(value)).toBe(text)
})

test.each([
  given(h.Accept, [{ value: new h.MediaType('a', 'b', { q: '0' }), quality: 1 }], '`quality`'),
  given(h.AcceptEncoding, [{ value: 'br', quality: 2 }], 'from 0 to 1'),
  given(h.Allow, ['GET, PUT'], 'A value of allow'),
  given(h.CacheControl, { maxAge: 1.5 }, 'maxAge cannot be 1.5'),
  given(h.CacheControl, { private: ['a", public'] }, 'named by private'),
  given(h.ContentLanguage, ['en_US'], 'Use a tag'),
  given(h.ContentLength, -1, 'Content-Length cannot be -1'),
  given(h.ContentRange, { unit: 'bytes' }, 'Give a range'),
  given(h.ContentRange, { unit: 'bytes', range: { start: 0, end: 5 }, size: 5 }, 'ends before the size'),
  given(h.ContentSecurityPolicy, { 'img-src': ['a;script-src'] }, 'A source in img-src'),
  given(h.ContentSecurityPolicy, { 'a; b': [] }, 'A policy directive'),
  given(h.ContentType, h.MediaTypes.any, 'no wildcard'),
  given(h.Date, new Date(Number.NaN), 'valid Date'),
  given(h.ETag, { tag: '"v1"', weak: false }, 'no quotes'),
  given(h.Forwarded, [{}], 'one of for'),
  given(h.From, { address: 'a@b>, <c@d' }, 'The address in From'),
  given(h.Host, { hostname: 'a.test/x' }, 'A host'),
  given(h.Host, { hostname: 'a.test:80' }, 'A host'),
  given(h.LastEventId, 'a\nb', 'no control characters'),
  given(h.Link, [{ uri: '/', rel: ['a b'] }], 'relation'),
  given(h.Origin, { scheme: 'https://', hostname: 'a.test' }, 'scheme'),
  given(h.Range, { unit: 'bytes', ranges: [] }, '1 to 100'),
  given(h.Range, { unit: 'bytes', ranges: [{ start: 2, end: 1 }] }, "A range's end"),
  given(h.Server, [{ name: 'my server' }], 'A product'),
  given(h.Warning, [{ code: 99, agent: '-', text: '' }], 'three digits'),
  given(h.WwwAuthenticate, [{ scheme: 'a', token: 'b, c' }], 'The token in www-authenticate'),
  given(h.XForwardedFor, ['a, b'], 'no comma'),
])('$header.name refuses what it cannot carry, saying $text', ({ header, value, text }) => {
  expect(() => header.format(value)).toThrow(TypeError)
  expect(() => header.format(value)).toThrow(text)
})
