import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, readdirSync } from 'node:fs'
import { createServer, request as send } from 'node:http'
import { join } from 'node:path'
import { pipeline } from 'node:stream'
import { S3 } from '@aws-sdk/client-s3'
import { onTestFinished } from 'vitest'
import { perFile } from '../../core/test/per-file.ts'
import { freePort, hasProgram, ServerProcess } from '../../core/test/programs.ts'

const minio = {
  title: 'MinIO',
  command: 'minio',
  setting: 'MINIO_BIN',
  advice: 'Run "brew install minio" or "conda install -c conda-forge minio-server"',
}
const credentials = { accessKeyId: 'firesteel', secretAccessKey: randomBytes(16).toString('hex') }

/** Whether `startS3` can work. If not it says what is skipped, or throws when CI is set. */
export const hasMinio = (what = 'the S3 tests'): boolean => hasProgram(minio, what)

const minioServer = perFile(async () => {
  const port = await freePort()
  const server = new ServerProcess(minio)
  await server.start(['server', '--address', `127.0.0.1:${port}`, 'data'], /API: http/, {
    MINIO_ROOT_USER: credentials.accessKeyId,
    MINIO_ROOT_PASSWORD: credentials.secretAccessKey,
    MINIO_UPDATE: 'off',
    MINIO_BROWSER: 'off',
    MINIO_CALLHOME_ENABLE: 'off',
  })
  return Object.assign(server, { port })
})

/** Read from MinIO's own folders, which hold one for each upload inside one for each object. */
function uploads(server: ServerProcess): string[] {
  const folder = join(server.folder, 'data/.minio.sys/multipart')
  if (!existsSync(folder)) return []
  return readdirSync(folder).flatMap((object) => readdirSync(join(folder, object)))
}

/** An empty bucket on the MinIO of this test file, reached through a relay that the test can meddle with. */
export async function startS3() {
  const server = await minioServer()
  const { port } = server
  const Bucket = `uploads-${randomBytes(4).toString('hex')}`
  const client = new S3({
    endpoint: `http://127.0.0.1:${port}`,
    region: 'us-east-1',
    forcePathStyle: true,
    defaultsMode: 'standard',
    credentials,
  })
  await client.createBucket({ Bucket })
  const earlier = uploads(server)
  const s3 = {
    client,
    unfinished: () => uploads(server).filter((id) => !earlier.includes(id)),
    requests: [] as string[],
    /** Sees each request first, and gives true to keep it from MinIO. */
    intercept: undefined,
    /** Changes the text of each answer to a listing. */
    editListing: undefined,
    /** Changes each request. That spoils its signature, so the bucket is opened to unsigned ones. */
    async rewrite(change) {
      const Resource = [`arn:aws:s3:::${Bucket}`, `arn:aws:s3:::${Bucket}/*`]
      const Statement = [{ Effect: 'Allow', Principal: '*', Action: 's3:*', Resource }]
      await client.putBucketPolicy({ Bucket, Policy: JSON.stringify({ Version: '2012-10-17', Statement }) })
      s3.intercept = (request) => {
        delete request.headers.authorization
        change(request)
      }
    },
    dropConnections: () => relay.closeAllConnections(),
  }

  const relay = createServer((request, response) => {
    s3.requests.push(`${request.method} ${request.url}`)
    if (s3.intercept?.(request, response)) return
    const { method, url: path, headers } = request
    const onward = send({ host: '127.0.0.1', port, method, path, headers, agent: false }, async (answer) => {
      if (s3.editListing && method === 'GET' && answer.headers['content-type'] === 'application/xml') {
        response.writeHead(answer.statusCode).end(s3.editListing((await answer.toArray()).join('')))
        return
      }
      const { connection, ...kept } = answer.headers
      pipeline(answer, response.writeHead(answer.statusCode, kept), () => {})
    })
    request.pipe(onward.on('error', () => response.destroy()))
    // MinIO may answer before it has read the body.
    onward.on('close', () => request.unpipe().resume())
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    relay.close().closeAllConnections()
    client.destroy()
  })
  const endpoint = `http://127.0.0.1:${relay.address().port}`
  return Object.assign(s3, { options: { endpoint, bucket: Bucket, ...credentials } })
}
