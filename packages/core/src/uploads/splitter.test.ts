import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { expect, test } from 'vitest'
import { END, partHead } from '../../test/uploads.ts'
import { createSplitter } from './splitter.ts'

test('busboy still lets us see the headers of each part, and hands each over as bytes', async () => {
  const parts = []
  const splitter = await createSplitter('EDGE', (headers, bytes) =>
    parts.push(buffer(bytes).then((content) => [{ ...headers }, content.toString('latin1')])),
  )
  const body = `${partHead('name="text"')}\xff\r\n--EDGE\r\nX-Only: this\r\n\r\nkept\r\n${END}`
  await pipeline(Readable.from([Buffer.from(body, 'latin1')]), splitter)
  expect(await Promise.all(parts)).toEqual([
    [{ 'content-disposition': ['form-data; name="text"'] }, '\xff'],
    [{ 'x-only': ['this'] }, 'kept'],
  ])
})
