import { expect, test } from 'vitest'
import { parsed } from '../../test/catalogue.ts'
import {
  extensionForMediaType,
  isKnownMediaType,
  MediaType,
  MediaTypes,
  mediaTypeForExtension,
} from '../index.ts'

const type = (text: string): MediaType => parsed(MediaType, text)

test('a type is split into its parts, in lower case', () => {
  const api = type(' Application/Vnd.Shop+JSON ;Charset="UTF-8";; Note="a \\"b\\"; c" ')
  expect(api).toMatchObject({
    type: 'application',
    subtype: 'vnd.shop+json',
    suffix: 'json',
    essence: 'application/vnd.shop+json',
    charset: 'utf-8',
    isJson: true,
  })
  expect(api.parameters).toEqual({ charset: 'UTF-8', note: 'a "b"; c' })
  expect(JSON.parse(JSON.stringify(api))).toBe(
    'application/vnd.shop+json; charset=UTF-8; note="a \\"b\\"; c"',
  )
})

test.each([
  '',
  'json',
  'text/',
  '/html',
  'text / html',
  '*/html',
  'a/b/c',
  'a/b, c/d',
  'a/b; x',
  'a/b; x=',
  'a/b; x="1',
  'a/b; x=1; X=2',
  'a/b; x="\n"',
])('strict parsing refuses %j', (text) => {
  expect(MediaType.parse(text)).toBeUndefined()
})

test.each(
  Object.entries({
    any: '*/*',
    binary: 'application/octet-stream',
    bytes: 'application/octet-stream',
    html: 'text/html',
    plain: 'text/plain',
    text: 'text/plain',
    ' JSON ': 'application/json',
    msgpack: 'application/msgpack',
    form: 'application/x-www-form-urlencoded',
    js: 'text/javascript',
    css: 'text/css',
    multipart: 'multipart/form-data',
    xml: 'text/xml',
    pdf: 'application/pdf',
    markdown: 'text/markdown',
    md: 'text/markdown',
    'image/PNG': 'image/png',
    constructor: undefined,
  }),
)('flexible parsing reads %j as %s', (text, essence) => {
  expect(MediaType.parseFlexible(text)?.essence).toBe(essence)
})

test.each([
  ['*/*', 'image/png', true],
  ['image/*', 'IMAGE/png', true],
  ['image/*', 'text/plain', false],
  ['image/png', 'image/*', false],
  ['application/*+json', 'application/ld+json', true],
  ['application/*+json', 'application/xml', false],
  ['application/json', 'application/ld+json', false],
  ['text/xml', 'application/xml', true],
  ['audio/x-flac', 'audio/flac', true],
  ['text/*', 'application/xml', false],
  ['text/html; charset=utf-8', 'text/html', true],
])('%s covers %s: %s', (range, other, expected) => {
  expect([type(range).matches(type(other)), type(other).is(range)]).toEqual([expected, expected])
})

test('specificity grows as wildcards go', () => {
  expect(['*/*', 'text/*', 'application/*+xml', 'text/html'].map((text) => type(text).specificity)).toEqual([
    0, 1, 1, 2,
  ])
})

test('equals ignores parameters and equalsExactly does not', () => {
  const html = type('text/html; charset=utf-8; level=1')
  expect([html.equals('TEXT/html'), html.equals('text/*'), html.equalsExactly('text/html')]).toEqual([
    true,
    false,
    false,
  ])
  expect(html.equalsExactly('text/html;LEVEL=1;charset="UTF-8"')).toBe(true)
  expect(html.equalsExactly('text/html;level=2;charset=utf-8')).toBe(false)
  expect(type('multipart/mixed; boundary=a').equalsExactly('multipart/mixed; boundary=A')).toBe(false)
})

test('a type cannot be changed, only copied', () => {
  expect(() => Object.assign(MediaTypes.html.parameters, { charset: 'x' })).toThrow(TypeError)
  expect(String(MediaTypes.html.withParameters({ Charset: 'latin1' }))).toBe('text/html; charset=latin1')
  expect(MediaTypes.html.charset).toBe('utf-8')
})

test('a mistake in code is named', () => {
  expect(() => new MediaType('text', 'a;b')).toThrow('A media subtype cannot be "a;b"')
  expect(() => new MediaType('*', 'html')).toThrow(TypeError)
  expect(() => MediaTypes.text.withParameters({ a: '\r\n' })).toThrow('The parameter "a"')
  expect(() => MediaTypes.json.is('jsno')).toThrow('A media type cannot be "jsno"')
})

test('each constant is covered by itself and by any, and by no other', () => {
  const all = Object.values(MediaTypes)
  for (const known of all)
    expect(all.filter((other) => known.is(other))).toEqual([...new Set([MediaTypes.any, known])])
})

test.each([
  ['png', 'image/png'],
  ['.JPG', 'image/jpeg'],
  ['clips/v1.2/intro.mp4', 'video/mp4'],
  ['app.min.js', 'text/javascript; charset=utf-8'],
  ['data.json', 'application/json'],
  ['a.tar.gz', 'application/gzip'],
  ['site.css/LICENSE', undefined],
  ['folder/png', undefined],
  ['a.', undefined],
  ['constructor', undefined],
])('the extension of %s gives %s', (name, expected) => {
  expect(mediaTypeForExtension(name)?.toString()).toBe(expected)
})

test('a type gives its usual extension', () => {
  const types = [MediaTypes.html, 'IMAGE/png', 'json', 'x/unknown', 'junk']
  expect(types.map(extensionForMediaType)).toEqual(['html', 'png', 'json', undefined, undefined])
})

test('the constants, the shorthands and the extensions agree', () => {
  const withNoFile = []
  for (const [name, { essence }] of Object.entries(MediaTypes)) {
    const extension = extensionForMediaType(essence)
    if (!extension) withNoFile.push(name)
    const found = [MediaType.parseFlexible(name), ...[name, extension ?? ''].map(mediaTypeForExtension)]
    expect(found.filter((each) => each && each.essence !== essence)).toEqual([])
  }
  expect(withNoFile).toEqual(['any', 'jsonApi', 'problemJson', 'form', 'multipart', 'eventStream'])
  const types = ['audio/mpeg', 'audio/x-flac', 'application/xml']
  expect(types.map(extensionForMediaType)).toEqual(['mp3', 'flac', 'xml'])
})

test('a type is known if it is a constant or has an extension', () => {
  const known = [...Object.values(MediaTypes), 'md', 'Application/XML; a=b', 'application/vnd.ms-excel']
  expect(known.filter((each) => !isKnownMediaType(each))).toEqual([])
  expect(['application/x-mine', 'image/*', 'junk', ''].filter(isKnownMediaType)).toEqual([])
})

test('mpeg4 is an extension of video/mp4, whose usual one stays mp4', () => {
  expect([mediaTypeForExtension('film.MPEG4').essence, extensionForMediaType('video/mp4')]).toEqual([
    'video/mp4',
    'mp4',
  ])
})
