import type { DetailedError, HttpRequest, HttpResponse } from 'tus-js-client'
import { accountHeader, fingerprintOf, stampOf, type Target } from './unfinished.ts'

export interface Sending extends Target {
  file: File
  description: string
  signal: AbortSignal
  onProgress(loaded: number): void
  onRetry(): void
  /** The upload to go on with, if it is known. */
  url: string | undefined
  onUrl(url: string): void
}

/** The id of the new file, or why there is none. */
export type Sent = { id: number } | { status: number; message: string }

// About ten minutes in all, counted afresh whenever some of the file gets through.
const RETRY_DELAYS = [500, 1000, 2000, 3000, ...Array<number>(120).fill(5000)]

// Proxies cap a request, often at 100 MB. Where one refuses a piece, the next is half as large.
const LARGEST_PIECE = 64 * 1024 ** 2
const SMALLEST_PIECE = 256 * 1024

class OffsetUnknown extends Error {
  status = 0
}

/** The library takes any failed HEAD to mean that the upload is gone, and would start again from nothing. */
function keepPlace(request: HttpRequest, response: HttpResponse): void {
  const status = response.getStatus()
  if (request.getMethod() === 'HEAD' && status >= 300 && status !== 404)
    throw Object.assign(new OffsetUnknown(), { status })
}

function faultOf(error: Error | DetailedError): { status: number; message: string } {
  const { originalResponse: response, causingError: cause } = 'originalResponse' in error ? error : {}
  const body = response?.getHeader('content-type')?.includes('json') && response.getBody()
  return {
    status: cause instanceof OffsetUnknown ? cause.status : (response?.getStatus() ?? 0),
    message: body ? JSON.parse(body).message : 'The upload stopped. Retry to go on.',
  }
}

/** The app's own replies name the protocol. */
const isTooLargeForProxy = ({ originalResponse: response }: DetailedError): boolean =>
  response?.getStatus() === 413 && !response.getHeader('tus-resumable')

/** The browser remembers where this account's upload of this file is, so picking it again goes on from there. */
async function resumable({ endpoint, userId, file, description, url, onUrl }: Sending) {
  const { Upload } = await import('tus-js-client')
  const upload: InstanceType<typeof Upload> = new Upload(file, {
    endpoint,
    uploadUrl: url,
    headers: accountHeader(userId),
    metadata: { filename: file.name, filetype: file.type, description, stamp: await stampOf(file) },
    fingerprint: () => fingerprintOf(userId, file),
    removeFingerprintOnSuccess: true,
    chunkSize: LARGEST_PIECE,
    retryDelays: RETRY_DELAYS,
    onAfterResponse: keepPlace,
    onUploadUrlAvailable: () => upload.url && onUrl(upload.url),
  })
  const earlier = (await upload.findPreviousUploads()).find(({ uploadUrl }) => !url || uploadUrl === url)
  if (earlier) upload.resumeFromPreviousUpload(earlier)
  return upload
}

/** Sends a file by tus, in a way that can pause and resume. */
export async function sendPieces(sending: Sending): Promise<Sent> {
  const { file, signal, onProgress, onRetry } = sending
  const upload = await resumable(sending)
  return new Promise((resolve) => {
    const stop = () => upload.abort().then(() => resolve({ status: 0, message: 'Stopped.' }))
    if (signal.aborted) return void stop()
    signal.addEventListener('abort', stop)
    upload.options.onProgress = onProgress
    upload.options.onSuccess = ({ lastResponse }) =>
      resolve({ id: Number(lastResponse.getHeader('upload-result')) })
    upload.options.onError = (error) => resolve(faultOf(error))
    upload.options.onShouldRetry = (error) => {
      const { status } = faultOf(error)
      const half = Math.floor(Math.min(upload.options.chunkSize ?? 0, file.size) / 2)
      if (isTooLargeForProxy(error) && half >= SMALLEST_PIECE) {
        upload.options.chunkSize = half
        return true
      }
      const mayPass = [0, 408, 409, 429].includes(status) || (status >= 500 && status !== 507)
      if (mayPass) onRetry()
      return mayPass
    }
    upload.start()
  })
}
