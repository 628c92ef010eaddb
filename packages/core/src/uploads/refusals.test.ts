import { join } from 'node:path'
import { errors, extractor, file, multipart, parts, router } from 'firesteel'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { post, start } from '../../test/serve.ts'
import {
  beginUpload,
  byHand,
  END,
  filesIn,
  openFilesIn,
  partHead,
  scratchFolder,
  TYPE,
  upload,
} from '../../test/uploads.ts'

const guard = extractor({}, (_needs, request) =>
  request.headers.has('x-stranger') ? errors.unauthorized() : true,
)
const Form = z.object({ a: file().optional(), text: z.string().optional() })
const fileHead = partHead('name="a"; filename="a"')
const sized = (size: number) => new File([Buffer.alloc(size)], 'a')

const routes = {
  declared: (directory, options) =>
    router().post('/', { guard, form: multipart(Form, { directory }) }, () => ({ status: 200 }), options),
  streamed: (directory, options) =>
    router().post(
      '/',
      { guard, parts: parts() },
      async ({ parts }) => {
        for await (const part of parts)
          await (part.isFile ? part.saveTo(join(directory, 'saved')) : part.text())
        return { status: 200 }
      },
      options,
    ),
}

describe.for(Object.keys(routes))('%s', (way) => {
  async function serveWith(limits = {}, appLimits = {}) {
    const directory = scratchFolder()
    let answered = 0
    const app = router()
      .use(async (_request, next) => Promise.resolve(next()).finally(() => answered++))
      .nest('/', routes[way](directory, { limits: { spill: 10, ...limits } }))
    const server = await start(app, { limits: appLimits })
    return { ...server, directory, stored: () => filesIn(directory), answered: () => answered }
  }

  test('a file over the limit is a 413 with nothing stored; one exactly at it passes', async () => {
    const server = await serveWith({ file: 300_000 }, { file: 1 })
    expect(await server.json('/', upload(['a', sized(300_001)]))).toMatchObject({
      status: 413,
      error_code: 'FILE_TOO_LARGE',
      metadata: { field: 'a', limit: 300_000 },
    })
    expect(server.stored()).toEqual([])
    expect(await server.json('/', upload(['a', sized(300_000)]))).toEqual({ status: 200 })
  })

  test('a text field may have 1 MiB', async () => {
    const server = await serveWith()
    expect(await server.json('/', upload(['text', 'x'.repeat(2 ** 20)]))).toEqual({ status: 200 })
    expect(await server.json('/', upload(['text', 'x'.repeat(2 ** 20 + 1)]))).toMatchObject({
      error_code: 'FIELD_TOO_LARGE',
      message: 'The field "text" is larger than the limit of 1 MiB.',
    })
  })

  test('an upload may have 100 parts', async () => {
    const server = await serveWith()
    const send = (count) => server.json('/', upload(...Array(count).fill(['text', 'x'])))
    expect(await send(100)).toEqual({ status: 200 })
    expect(await send(101)).toMatchObject({
      status: 400,
      error_code: 'TOO_MANY_PARTS',
      metadata: { limit: 100 },
    })
  })

  test('a body of no declared length is held to the limit too', async () => {
    const whole = `${fileHead}${'x'.repeat(200_000)}\r\n${END}`
    const server = await serveWith({}, { upload: whole.length })
    const send = (text) => server.json('/', { ...post(TYPE, new Blob([text]).stream()), duplex: 'half' })
    expect(await send(whole.replace('xx', 'xxx'))).toMatchObject({
      status: 413,
      error_code: 'REQUEST_TOO_LARGE',
    })
    await expect.poll(server.stored).toEqual([])
    expect(await send(whole)).toEqual({ status: 200 })
  })

  test.for([
    [10 * 2 ** 20 + 1, '', 413],
    [100, 'x-stranger: 1\r\n', 401],
    [10 * 2 ** 20, '', 100],
  ])('a client that asks before sending %i bytes with %j hears %i', async ([length, header, status]) => {
    const { received } = beginUpload((await serveWith()).url, length, `expect: 100-continue\r\n${header}`)
    await expect.poll(received).toMatch(new RegExp(`^HTTP/1.1 ${status} `))
  })

  test('a client that sends everything before it reads still gets the refusal', async () => {
    const server = await serveWith({ file: 1000 })
    const body = `${fileHead}${'x'.repeat(9_000_000)}\r\n${END}`
    const { socket, received } = beginUpload(server.url, body.length)
    socket.pause()
    expect(await new Promise((resolve) => socket.write(body, resolve))).toBeFalsy()
    socket.resume()
    await expect.poll(received).toMatch(/^HTTP\/1.1 413 .*FILE_TOO_LARGE/s)
  })

  test.for([
    ['MISSING_BOUNDARY', post('multipart/form-data', 'x')],
    ['BAD_BOUNDARY', post(`multipart/form-data; boundary=${'x'.repeat(201)}`, 'x')],
    ['BAD_BOUNDARY', post('multipart/form-data; boundary=OTHER', `${fileHead}x\r\n${END}`)],
    ['BAD_BOUNDARY', byHand('')],
    ['BODY_CUT_SHORT', byHand(fileHead, 'x'.repeat(100_000))],
    ['BODY_CUT_SHORT', byHand(partHead('name="text"'), 'x\r\n--EDGE')],
    ['MALFORMED_PART', byHand('--EDGE\r\nno colon\r\n\r\nx\r\n', END)],
    ['MALFORMED_PART', byHand('--EDGE\r\nContent-Type: text/plain\r\n\r\nx\r\n', END)],
    ['MALFORMED_PART', byHand(partHead(`name="${'x'.repeat(20_000)}"`), 'x\r\n', END)],
    [
      'MALFORMED_PART',
      byHand(partHead('name="text"', 'Content-Transfer-Encoding: base64\r\n'), 'eA==\r\n', END),
    ],
  ])('a broken body is a 400 %s (%#)', async ([code, request]) => {
    const server = await serveWith()
    expect(await server.json('/', request)).toMatchObject({ status: 400, error_code: code })
    await expect.poll(server.stored).toEqual([])
  })

  test('a cancelled upload ends its handler, and leaves no file or handle', async () => {
    const server = await serveWith()
    const { socket } = beginUpload(server.url, 5_000_000)
    socket.write(fileHead + 'x'.repeat(100_000))
    await expect.poll(server.stored).toHaveLength(1)
    socket.destroy()
    await expect.poll(server.answered).toBe(1)
    expect([server.stored(), openFilesIn(server.directory)]).toEqual([[], []])
    expect(server.logs.filter(({ level }) => level >= 50 || level === 'error')).toEqual([])
  })

  test('a stalled upload is a 408', async () => {
    const server = await serveWith({ stallTimeout: 100 })
    const { socket, received } = beginUpload(server.url, 5_000_000)
    socket.write(fileHead + 'x'.repeat(100_000))
    await expect.poll(received).toMatch(/^HTTP\/1.1 408 /)
    expect(server.stored()).toEqual([])
  })

  test('a slow upload that keeps moving outlasts the timeouts', async () => {
    const server = await serveWith({ stallTimeout: 1000, bodyTimeout: 100 })
    const { socket, received } = beginUpload(server.url, fileHead.length + 30 + 2 + END.length)
    socket.write(fileHead)
    for (let sent = 0; sent < 30; sent++)
      socket.write(await new Promise((resolve) => setTimeout(resolve, 40, 'x')))
    socket.write(`\r\n${END}`)
    await expect.poll(received).toMatch(/^HTTP\/1.1 200 /)
  })
})

test("a file rule's size stops the upload before the rest is sent", async () => {
  const form = multipart(z.object({ a: z.array(file({ maxSize: 50_000 }).describe('Scans')).optional() }))
  const server = await start(router().post('/', { form }, () => 'taken'))
  expect(await server.text('/', upload(['a[]', sized(50_000)]))).toBe('taken')
  const { socket, received } = beginUpload(server.url, 5_000_000)
  socket.write(fileHead + 'x'.repeat(60_000))
  await expect.poll(received).toMatch(/^HTTP\/1.1 413 .*"limit":50000/s)
})
