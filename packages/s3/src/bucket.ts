import type { S3 } from '@aws-sdk/client-s3'
import { errors } from 'firesteel'
import type { S3Options } from './options.ts'

/** Each download holds a connection for as long as its reader takes, so the client's own 50 would run out. */
const MOST_CONNECTIONS = 1024

async function connect(options: S3Options): Promise<S3> {
  const { S3 } = await import('@aws-sdk/client-s3')
  const {
    accessKeyId,
    secretAccessKey,
    sessionToken,
    region,
    endpoint,
    pathStyle,
    timeout = 60_000,
  } = options
  const agent = { keepAlive: true, maxSockets: MOST_CONNECTIONS }
  return new S3({
    credentials: { accessKeyId, secretAccessKey, ...(sessionToken && { sessionToken }) },
    region: region || 'us-east-1',
    ...(endpoint && { endpoint }),
    forcePathStyle: pathStyle ?? Boolean(endpoint),
    // The machine's own AWS settings could redirect us, or (in mode "auto") have us ask a metadata address.
    defaultsMode: 'standard',
    ignoreConfiguredEndpointUrls: true,
    // Many services that speak S3 refuse Amazon's newer checksums. Each body carries a Content-MD5 instead.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: {
      connectionTimeout: timeout,
      socketTimeout: timeout,
      httpAgent: agent,
      httpsAgent: agent,
    },
  })
}

function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode
}

/** The client for one bucket, loaded on first use, with its faults as HTTP errors. */
export class Bucket {
  readonly name: string
  readonly #options: S3Options
  #client: Promise<S3> | undefined

  constructor(options: S3Options) {
    this.name = options.bucket
    this.#options = options
  }

  async call<Result>(operation: (s3: S3) => Promise<Result>): Promise<Result> {
    this.#client ??= connect(this.#options)
    const s3 = await this.#client
    return operation(s3).catch((cause: Error) => Promise.reject(this.#explain(cause)))
  }

  /** As `call`, but gives undefined where the object or the upload is not there. */
  find<Result>(operation: (s3: S3) => Promise<Result>): Promise<Result | undefined> {
    const isMissing = (error: Error): boolean => statusOf(error) === 404 && error.name !== 'NoSuchBucket'
    return this.call((s3) =>
      operation(s3).catch((error) => (isMissing(error) ? undefined : Promise.reject(error))),
    )
  }

  #explain(cause: Error): Error {
    const status = statusOf(cause)
    if (status === undefined || status >= 500 || status === 429) {
      return errors.unavailable('The file store cannot be reached. Try again shortly.', {
        code: 'STORE_UNAVAILABLE',
        headers: { 'retry-after': '5' },
        cause,
      })
    }
    const message = `The S3 bucket "${this.name}" refused a request (${status} ${cause.name}). Check its name, region and credentials.`
    return errors.externalService(message, { cause })
  }
}
