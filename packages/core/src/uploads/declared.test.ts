import { randomBytes } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { bytes, diskStore, file, multipart, parts, router, state } from 'firesteel'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { post, postJson, start } from '../../test/serve.ts'
import { byHand, END, filesIn, PNG, partHead, scratchFolder, sha256, upload } from '../../test/uploads.ts'

const echo = (schema, options?) =>
  start(
    router().post('/', { form: multipart(schema) }, ({ form }) => form),
    options,
  )
const note = (name = 'note.txt') => new File(['hello'], name)
const large = randomBytes(600_000)

describe('fields', () => {
  test('gives typed text beside files', async () => {
    const server = await echo(
      z.object({ count: z.int(), done: z.boolean(), age: z.int().optional(), photo: file() }),
    )
    const photo = new File([PNG], 'cat.txt', { type: 'text/plain' })
    expect(
      await server.json('/', upload(['count', '3'], ['photo', photo], ['age', ''], ['done', 'on'])),
    ).toEqual({
      count: 3,
      done: true,
      photo: {
        name: 'cat.txt',
        safeName: 'cat.txt',
        type: 'image/png',
        claimedType: 'text/plain',
        size: PNG.length,
      },
    })
  })

  test('makes arrays of repeated names and brackets, and nests', async () => {
    const files = z.array(file())
    const server = await echo(z.object({ a: files, b: files, c: z.array(z.object({ cover: file() })) }))
    const sent = upload(['a', note('1')], ['a', note('2')], ['b[]', note('3')], ['c[0][cover]', note('4')])
    expect(await server.json('/', sent)).toMatchObject({
      a: [{ name: '1' }, { name: '2' }],
      b: [{ name: '3' }],
      c: [{ cover: { name: '4' } }],
    })
  })

  test('an input left empty is absent, and a named file of 0 bytes is accepted', async () => {
    const server = await echo(z.object({ left: file().optional(), zero: file() }))
    const binary = 'Content-Type: application/octet-stream\r\n'
    const left = [
      partHead('name="left"; filename=""', binary),
      '\r\n',
      partHead('name="left"; filename=""'),
      '\r\n',
    ]
    expect(
      await server.json('/', byHand(...left, partHead('name="zero"; filename="z"'), '\r\n', END)),
    ).toEqual({
      zero: expect.objectContaining({ name: 'z', size: 0 }),
    })
    const missing = await server.json('/', byHand(partHead('name="zero"; filename=""', binary), '\r\n', END))
    expect(missing.message).toBe('zero: is required')
  })

  test('a list of files that is left empty is empty, unless it must have one', async () => {
    const lists = { a: z.array(file()), b: z.set(z.file()), c: z.object({ d: z.array(file()) }) }
    const left = byHand(partHead('name="a"; filename=""'), '\r\n', END)
    expect(await (await echo(z.object(lists))).json('/', left)).toEqual({ a: [], b: [], c: { d: [] } })
    expect((await (await echo(z.object({ a: lists.a.min(1) }))).json('/', left)).message).toBe(
      'a: is required',
    )
  })

  test('a rule takes a shorthand for a type', async () => {
    const server = await echo(z.object({ a: file({ types: ['text', 'pdf'] }) }))
    expect((await server.json('/', upload(['a', note()]))).a.type).toBe('text/plain')
    expect((await server.json('/', upload(['a', new File([PNG], 'a.png')]))).message).toContain(
      'must be text/plain or application/pdf, and',
    )
  })

  test.each([5, large.length])('saveTo(path) gives the size of a file or part of %i bytes', async (size) => {
    const path = join(scratchFolder(), 'kept')
    const app = router()
      .post('/', { form: multipart(z.object({ a: file() })) }, ({ form }) => form.a.saveTo(path))
      .post('/parts', { all: parts() }, async ({ all }) => {
        for await (const part of all) return part.saveTo(path)
      })
    const server = await start(app)
    for (const url of ['/', '/parts'])
      expect(await server.json(url, upload(['a', new File([large.subarray(0, size)], 'a')]))).toEqual({
        size,
      })
  })

  test('takes the urlencoded form only when no file is required', async () => {
    const form = post('application/x-www-form-urlencoded', 'count=2&photo=')
    const optional = await echo(z.object({ count: z.int(), photo: file().optional() }))
    expect(await optional.json('/', form)).toEqual({ count: 2 })
    expect((await optional.fetch('/', postJson({}))).status).toBe(415)
    const required = await echo(z.object({ photos: z.array(file()) }))
    expect(await required.json('/', form)).toMatchObject({
      status: 415,
      metadata: { expected: ['multipart/form-data'] },
    })
  })

  test('reads text in its stated charset, and never garbles it', async () => {
    const server = await echo(z.object({ text: z.string() }))
    const send = (headers, bytes) =>
      server.json('/', byHand(partHead('name="text"', headers), bytes, '\r\n', END))
    const legacy = Buffer.from([0x80, 0xe9])
    expect(await send('Content-Type: text/plain; charset=windows-1252\r\n', legacy)).toEqual({ text: '€é' })
    expect(await send('Content-Type: text/plain; charset=UTF-8\r\n', 'é\ufffd')).toEqual({ text: 'é\ufffd' })
    expect(await send('', legacy)).toMatchObject({ status: 400, error_code: 'INVALID_ENCODING' })
  })

  test('refuses a file or text in the wrong place', async () => {
    const server = await echo(z.strictObject({ one: file().optional(), text: z.string().optional() }))
    const message = async (...fields) => (await server.json('/', upload(...fields))).message
    expect(await message(['one', note()], ['one', note()])).toBe('one: takes one file only')
    expect(await message(['one', 'note.txt'])).toBe('one: must be a file, sent as multipart/form-data')
    expect(await message(['text', note()])).toMatch(/^text: .*expected string/)
    expect(await message(['other', note()])).toMatch(/Unrecognized key: "other"/)
  })
})

describe('names', () => {
  test.for([
    ['résumé 履歴書 سيرة 🎉.pdf', 'résumé 履歴書 سيرة 🎉.pdf'],
    ['می‌خواهم.txt', 'می‌خواهم.txt'],
    ['100% a;b=c.txt', '100% a;b=c.txt'],
    ['say "hi".txt', 'say _hi_.txt'],
    ['../../up.txt', 'up.txt'],
    ['C:\\Users\\me\\a.txt', 'a.txt'],
    ['ends\\', 'file'],
    ['two\nlines\u202e.txt', 'twolines.txt'],
    ['NUL.txt', '_NUL.txt'],
    ['com1 ', '_com1'],
    ['.env. ', 'env'],
    ['..', 'file'],
    [`${'語'.repeat(200)}.png`, `${'語'.repeat(83)}.png`],
  ])('%j is kept, and is safe as %j', async ([name, safeName]) => {
    const server = await echo(z.object({ 添付: file() }))
    expect(await server.json('/', upload(['添付', note(name)]))).toMatchObject({ 添付: { name, safeName } })
  })

  test.for([
    ['name=a; filename=plain.txt', 'plain.txt'],
    ['filename="say \\"hi\\".txt"; name="a"', 'say "hi".txt'],
    ['name=a; filename="=?utf-8?B?w6k=?="; filename*=utf-8\'\'%C3%A9', 'é'],
  ])('reads %s as other clients write it', async ([parameters, name]) => {
    const server = await echo(z.object({ a: file() }))
    expect(await server.json('/', byHand(partHead(parameters), 'x\r\n', END))).toMatchObject({ a: { name } })
  })
})

describe('rules', () => {
  test.for([
    ['a.png', 'not a picture', 'text/plain'],
    ['a.png', '<html><script></script>', 'text/plain'],
    ['a.csv', 'BMI,age\n22,30', 'text/csv'],
    ['a.csv', Buffer.from('\ufeffa,b\r\n1,2', 'utf16le'), 'text/csv'],
    ['a.csv', Buffer.from('été,hiver', 'latin1'), 'text/csv'],
    ['a.json', '{}', 'application/json'],
    ['a.svg', '<?xml version="1.0"?><svg/>', 'image/svg+xml'],
    ['a', '%PDF-1.4\n', 'application/pdf'],
    ['a.txt', Buffer.from([7, 7, 0, 1, 2]), 'application/octet-stream'],
  ])('%s holding %j is %s', async ([name, content, type]) => {
    const server = await echo(z.object({ a: file() }))
    expect(
      (await server.json('/', upload(['a', new File([content], name, { type: 'image/png' })]))).a.type,
    ).toBe(type)
  })

  test('checks type, extension, least size and count', async () => {
    const image = file({ types: ['image/*'], extensions: ['png', '.SVG'], minSize: 1 })
    const server = await echo(z.object({ a: z.array(image).max(2) }))
    const send = (...files) => server.json('/', upload(...files.map((each) => ['a', each])))
    const good = new File([PNG], 'A.PNG')
    expect((await send(good, good)).a).toHaveLength(2)
    expect((await send(good, good, good)).message).toMatch(/^a: Too big/)
    expect((await send(good, note('b.png'))).message).toBe(
      'a.1: "b.png" must be image/*, and its content is text/plain',
    )
    expect((await send(new File(['<svg/>'], 'b.svg'))).message).toMatch(/its content is image\/svg\+xml/)
    expect((await send(new File([PNG], 'b.exe'))).message).toMatch(/ends in \.png or \.svg/)
    expect((await send(new File([], 'b.png'))).message).toMatch(/must not be empty/)
  })

  test('refuses rules that would check nothing', () => {
    expect(() => file({ maxSize: '5mb' })).toThrow(/numbers of bytes/)
    expect(() => file({ types: ['png'] })).toThrow(/not "png"/)
    expect(() => file({ extensions: 'png' })).toThrow(/arrays/)
  })
})

describe('keeping', () => {
  async function serveWith(handle, limits?) {
    const directory = scratchFolder()
    const form = multipart(z.object({ a: file() }), { directory })
    const server = await start(
      router().post('/', { form }, ({ form }) => handle(form.a, directory), { limits }),
    )
    return { ...server, directory, send: (bytes) => server.json('/', upload(['a', new File([bytes], 'a')])) }
  }

  test('spills past the limit, reads the same either way, and leaves nothing', async () => {
    const server = await serveWith(
      async (a, directory) => [
        filesIn(directory).length,
        await a.text(),
        `${await a.bytes()}`,
        `${await buffer(a.stream())}`,
      ],
      { spill: 4 },
    )
    expect(await server.send('four')).toEqual([0, 'four', 'four', 'four'])
    expect(await server.send('five!')).toEqual([1, 'five!', 'five!', 'five!'])
    await expect.poll(() => filesIn(server.directory)).toEqual([])
  })

  test("by default spills to a private folder in the system's temporary one", async () => {
    const temporary = scratchFolder()
    for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, temporary)
    onTestFinished(() => void vi.unstubAllEnvs())
    const form = multipart(z.object({ a: file() }))
    const server = await start(router().post('/', { form }, () => filesIn(temporary)))
    expect(await server.json('/', upload(['a', new File([large], 'a')]))).toHaveLength(1)
    await expect.poll(() => filesIn(temporary)).toEqual([])
    const { mode } = statSync(join(temporary, readdirSync(temporary)[0]))
    if (process.platform !== 'win32') expect(mode & 0o777).toBe(0o700)
  })

  test('stores no file that the schema has no place for', async () => {
    const server = await serveWith((_a, directory) => filesIn(directory))
    expect(await server.json('/', upload(['other', new File([large], 'b')], ['a', note()]))).toEqual([])
  })

  test('removes the file when validation or the handler fails', async () => {
    const server = await serveWith(() => Promise.reject(new Error('No')))
    expect((await server.send(large)).status).toBe(500)
    expect((await server.json('/', upload(['a', new File([large], 'a')], ['a', 'text']))).status).toBe(400)
    await expect.poll(() => filesIn(server.directory)).toEqual([])
  })

  test('saves without a second write, and as a separate file the next time', async () => {
    const target = scratchFolder()
    const server = await serveWith(async (a) => {
      await a.saveTo(join(target, 'new', 'first'))
      await a.saveTo(join(target, 'second'))
      return [statSync(join(target, 'new', 'first')).nlink, statSync(join(target, 'second')).nlink]
    })
    expect(await server.send('small')).toEqual([1, 1])
    expect(await server.send(large)).toEqual([2, 1])
    await expect.poll(() => filesIn(server.directory)).toEqual([])
    expect(filesIn(target).sort()).toEqual(['first', 'second'])
    expect(sha256(readFileSync(join(target, 'new', 'first')))).toBe(sha256(large))
  })

  test('saves to another volume', async ({ skip }) => {
    skip(!existsSync('/dev/shm'), 'It needs /dev/shm as a second volume')
    const target = scratchFolder('/dev/shm')
    const server = await serveWith((a) => a.saveTo(join(target, 'a')).then(() => [a.size]))
    expect(await server.send(large)).toEqual([large.length])
    expect([filesIn(target), sha256(readFileSync(join(target, 'a')))]).toEqual([['a'], sha256(large)])
  })

  test('with a store, a large file is written once', async () => {
    const folder = scratchFolder()
    const Store = state('store')
    const needs = { store: Store, form: multipart(z.object({ a: file() }), { store: Store }) }
    const app = router()
      .state(Store, diskStore(folder))
      .post('/', needs, async ({ store, form }) => ({
        before: filesIn(folder),
        saved: await form.a.saveTo(store),
      }))
    const { before, saved } = await (await start(app)).json('/', upload(['a', new File([large], 'a')]))
    expect([before, filesIn(folder), saved.sha256]).toEqual([[saved.key], [saved.key], sha256(large)])
  })
})

test('the launch refuses a route that also wants the whole body', async () => {
  const app = router().post('/', { form: multipart(z.object({ a: file() })), raw: bytes() }, () => '')
  await expect(start(app)).rejects.toThrow(/needs multipart\(\) and bytes\(\)/)
})
