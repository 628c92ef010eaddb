import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import S3rver from 's3rver'
import { onTestFinished } from 'vitest'
import { scratchFolder } from '../../core/test/uploads.ts'

const BUCKET = 'uploads'

/**
 * Runs s3rver on loopback until the test ends. It lacks the three calls about unfinished uploads
 * (list them, list one's parts, abort one), so those are answered here, from the folders it keeps for them.
 */
export async function startS3() {
  const directory = scratchFolder()
  const s3rver = new S3rver({
    directory,
    silent: true,
    vhostBuckets: false,
    configureBuckets: [{ name: BUCKET }],
  })
  await s3rver.configureBuckets()
  const passOn = s3rver.callback()
  const uploads = s3rver.store.getResourcePath(BUCKET, undefined, 'uploads')
  const unfinished = () => (existsSync(uploads) ? readdirSync(uploads) : [])
  const timeOf = (...path: string[]) =>
    new Date(Math.floor(statSync(join(uploads, ...path)).mtimeMs)).toISOString()
  const s3 = { uploads, unfinished, requests: [] as string[], intercept: undefined }

  function answer(method: string, query: URLSearchParams): [number, string] | undefined {
    const id = query.get('uploadId')
    if (method === 'GET' && query.has('uploads')) {
      const rows = unfinished().flatMap((each) => {
        const key = readFileSync(join(uploads, each, 'key'), 'utf8')
        const row = `<Key>${key}</Key><UploadId>${each}</UploadId><Initiated>${timeOf(each, 'key')}</Initiated>`
        return key.startsWith(query.get('prefix') ?? '') ? `<Upload>${row}</Upload>` : []
      })
      return [200, `<ListMultipartUploadsResult>${rows.join('')}</ListMultipartUploadsResult>`]
    }
    if (id === null) return undefined
    if (!unfinished().includes(id)) return [404, '<Error><Code>NoSuchUpload</Code></Error>']
    if (method === 'DELETE') {
      rmSync(join(uploads, id), { recursive: true })
      return [204, '']
    }
    if (method !== 'GET') return undefined
    const numbers = readdirSync(join(uploads, id)).filter((name) => /^\d+$/.test(name))
    const rows = numbers.map(
      (n) => `<Part><PartNumber>${n}</PartNumber><LastModified>${timeOf(id, n)}</LastModified></Part>`,
    )
    return [200, `<ListPartsResult>${rows.join('')}</ListPartsResult>`]
  }

  const server = createServer((request, response) => {
    s3.requests.push(`${request.method} ${request.url}`)
    if (s3.intercept?.(request, response)) return
    const own = answer(request.method, new URL(request.url, 'http://localhost').searchParams)
    if (own) request.resume().on('end', () => response.writeHead(own[0]).end(own[1]))
    else passOn(request, response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const endpoint = `http://127.0.0.1:${server.address().port}`
  return Object.assign(s3, {
    options: { endpoint, bucket: BUCKET, accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' },
  })
}
