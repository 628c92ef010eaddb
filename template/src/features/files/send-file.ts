import type { DetailedError, HttpRequest, HttpResponse } from 'tus-js-client'
import { api } from '../../web/api.ts'
import { RESUMABLE_FROM } from './limits.ts'

export interface Sending {
  userId: number
  file: File
  description: string
  signal: AbortSignal
  onProgress(loaded: number): void
  onRetry(): void
}

/** The id of the new file, or why there is none. */
export type Sent = { id: number } | { status: number; message: string }

export const canResume = (file: File): boolean => file.size >= RESUMABLE_FROM

// About ten minutes in all, counted afresh whenever some of the file gets through.
const RETRY_DELAYS = [500, 1000, 2000, 3000, ...Array<number>(120).fill(5000)]

// Proxies cap a request, often at 100 MB. Where one refuses a piece, the next is half as large.
const LARGEST_PIECE = 64 * 1024 ** 2
const SMALLEST_PIECE = 256 * 1024

async function sendWhole({ userId, file, description, signal, onProgress }: Sending): Promise<Sent> {
  const result = await api.post('/api/files', {
    multipart: { description, files: [file] },
    headers: { 'upload-account': String(userId) },
    signal,
    onProgress: ({ loaded, total }) => onProgress(total && (loaded / total) * file.size),
  })
  return result.ok
    ? { id: result.data.items[0]?.id ?? 0 }
    : { status: result.status, message: result.error.message }
}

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

/** Two files can share a name, a size and a time, so 32 samples of the content count too. */
async function fingerprintOf(userId: number, file: File): Promise<string> {
  const starts = Array.from({ length: 32 }, (_, at) => Math.floor(((file.size - 4096) * at) / 31))
  const samples = new Uint8Array(
    await new Blob(starts.map((start) => file.slice(start, start + 4096))).arrayBuffer(),
  )
  const sum = samples.reduce((hash, byte) => Math.imul(hash ^ byte, 16_777_619), 1)
  return JSON.stringify([userId, file.name, file.size, file.lastModified, sum])
}

/** The browser remembers where this account's upload of this file is, so picking it again goes on from there. */
async function resumable({ userId, file, description }: Sending) {
  const { Upload } = await import('tus-js-client')
  const upload = new Upload(file, {
    endpoint: '/api/files/uploads',
    headers: { 'upload-account': String(userId) },
    metadata: { filename: file.name, filetype: file.type, description },
    fingerprint: () => fingerprintOf(userId, file),
    removeFingerprintOnSuccess: true,
    chunkSize: LARGEST_PIECE,
    retryDelays: RETRY_DELAYS,
    onAfterResponse: keepPlace,
  })
  const [earlier] = await upload.findPreviousUploads()
  if (earlier) upload.resumeFromPreviousUpload(earlier)
  return upload
}

/** Frees what the server holds of a file that will not be finished. */
export async function giveUp(userId: number, file: File): Promise<void> {
  if (!canResume(file)) return
  const { Upload, defaultOptions } = await import('tus-js-client')
  const { urlStorage } = defaultOptions
  for (const earlier of await urlStorage.findUploadsByFingerprint(await fingerprintOf(userId, file))) {
    await urlStorage.removeUpload(earlier.urlStorageKey)
    if (earlier.uploadUrl) await Upload.terminate(earlier.uploadUrl, defaultOptions)
  }
}

export async function sendFile(sending: Sending): Promise<Sent> {
  const { file, signal, onProgress, onRetry } = sending
  if (!canResume(file)) return sendWhole(sending)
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
