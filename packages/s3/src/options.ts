/** Where the bucket is and who we are. Nothing is looked up in the environment or at a metadata address. */
export interface S3Options {
  bucket: string
  accessKeyId: string
  secretAccessKey: string
  /** For temporary credentials. */
  sessionToken?: string | undefined
  /** Default `us-east-1`. */
  region?: string | undefined
  /** The address of a service other than Amazon's, such as `http://127.0.0.1:9000`. */
  endpoint?: string | undefined
  /** Whether the bucket goes in the path rather than the host name. By default it does with an `endpoint`. */
  pathStyle?: boolean | undefined
  /** Starts the name of every object, so that apps can share a bucket: `files/`. */
  prefix?: string | undefined
  /** Bytes in each part of a large file, and so about what one upload holds in memory. Default and least 5 MiB. */
  partSize?: number | undefined
  /** Milliseconds that the service may take to connect, or stay silent before it answers. Default 60,000. */
  timeout?: number | undefined
}

/** S3 refuses a smaller part, unless it is the last. */
export const LEAST_PART_SIZE = 5 * 1024 * 1024

export function assertOptions(options: S3Options): void {
  const missing = (['bucket', 'accessKeyId', 'secretAccessKey'] as const).filter((name) => !options[name])
  if (missing.length > 0) throw new TypeError(`s3Store() needs ${missing.join(' and ')}.`)
  const { endpoint, partSize = LEAST_PART_SIZE, timeout = 1 } = options
  if (endpoint && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))) {
    throw new TypeError('s3Store() needs an endpoint that is a URL starting with http:// or https://.')
  }
  if (!Number.isInteger(partSize) || partSize < LEAST_PART_SIZE) {
    throw new RangeError(`s3Store() needs a partSize of ${LEAST_PART_SIZE} bytes (5 MiB) or more.`)
  }
  if (!(timeout > 0)) throw new RangeError('s3Store() needs a timeout of more than 0 milliseconds.')
}
