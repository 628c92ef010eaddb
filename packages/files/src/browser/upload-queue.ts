import { formatSize } from './format-size.ts'
import { type Sending, type Sent, sendPieces } from './send-pieces.ts'
import { accountHeader, forget, isUploadOf, terminate } from './unfinished.ts'

/** A file in the queue. It leaves once it has arrived. */
export interface Upload {
  id: number
  file: File
  description: string
  status: 'waiting' | 'sending' | 'retrying' | 'paused' | 'stopped'
  /** From 0 to 1. */
  progress: number
  secondsLeft?: number
  /** Why it stopped. */
  reason?: string
  /** The address of its resumable upload, once it has one. */
  url?: string
}

/** An upload that the server holds a part of, as it lists them. */
export interface UnfinishedUpload {
  id: string
  description: string
  length: number
}

export interface UploadQueueOptions {
  /** The account that the files are for. */
  userId: number
  /** Sends a small file in one request, as `(form) => api.post('/api/files', form)` does. */
  post(form: {
    multipart: { description: string; files: File[] }
    headers: Record<string, string>
    signal: AbortSignal
    onProgress(progress: { loaded: number; total: number }): void
  }): Promise<
    | { ok: true; data: { items: { id: number }[] } }
    | { ok: false; status: number; error: { message: string } }
  >
  /** The path of the app's resumable uploads. */
  endpoint: string
  /** A larger file is refused before any of it is sent. */
  maxSize: number
  /** A file from this size is sent in a way that can pause and resume. */
  resumableFrom: number
  /** Is given the id of each file that has arrived. */
  onSent?(id: number, file: File): void
  /** Is called at a 401, since uploads do not pass through the `fetch` of the app's client. */
  onSignedOut?(): void
}

/** A browser opens six connections to a server, and the rest of the page needs some of them. */
const AT_ONCE = 3

/** Whether two picked files have the same name, size and time. */
export const looksSame = (a: File, b: File): boolean =>
  a.name === b.name && a.size === b.size && a.lastModified === b.lastModified

/** Sends each file in a request of its own, so that it can fail or be cancelled alone. */
export class UploadQueue {
  #uploads: Upload[] = []
  #lastId = 0
  readonly #requests = new Map<number, AbortController>()
  readonly #listeners = new Set<() => void>()
  readonly #warnBeforeLeaving = (event: Event) => event.preventDefault()
  /** Uploads that have arrived or were cancelled. The server's list learns of that a little later. */
  readonly #ended = new Set<string>()
  readonly #options: UploadQueueOptions

  constructor(options: UploadQueueOptions) {
    this.#options = options
  }

  getSnapshot = (): Upload[] => this.#uploads

  subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  canResume(file: File): boolean {
    return file.size >= this.#options.resumableFrom
  }

  add(files: File[], description: string): void {
    this.#add(files, description)
  }

  /** Whether an upload in the server's list has no row here, as after a reload. */
  lacks({ id, length }: UnfinishedUpload): boolean {
    const url = this.#urlOf(id)
    // The list can tell of a new upload before the reply that gives its address.
    const isIt = (upload: Upload) =>
      upload.url ? upload.url === url : this.#requests.has(upload.id) && upload.file.size === length
    return !this.#ended.has(url) && !this.#uploads.some(isIt)
  }

  /** Goes on with such an upload. It gives false if this is another file, and throws if it cannot tell. */
  async resume({ id, description }: UnfinishedUpload, file: File): Promise<boolean> {
    const url = this.#urlOf(id)
    if (!(await isUploadOf(url, this.#options.userId, file))) return false
    this.#add([file], description, url)
    return true
  }

  /** Frees what the server holds of such an upload, and says whether that worked. */
  discard({ id }: UnfinishedUpload): Promise<boolean> {
    return terminate(this.#urlOf(id), this.#options.userId)
  }

  #urlOf(id: string): string {
    return `${this.#options.endpoint}/${encodeURIComponent(id)}`
  }

  #add(files: File[], description: string, url?: string): void {
    const added = files.map(
      (file): Upload => ({ id: ++this.#lastId, file, description, status: 'waiting', progress: 0, url }),
    )
    // A file that is picked again goes on in its new row.
    const isReplaced = ({ status, file }: Upload) =>
      /paused|stopped/.test(status) && files.some((each) => looksSame(each, file))
    this.#set([...this.#uploads.filter((upload) => !isReplaced(upload)), ...added])
  }

  pause(id: number): void {
    this.#change(id, { status: 'paused' })
    this.#requests.get(id)?.abort()
  }

  cancel({ id, file, url }: Upload): void {
    this.#change(id, { status: 'stopped', reason: 'Cancelled.', progress: 0, url: undefined })
    this.#requests.get(id)?.abort()
    if (this.canResume(file)) void this.#giveUp(id, file, url)
  }

  async #giveUp(id: number, file: File, known: string | undefined): Promise<void> {
    const { userId } = this.#options
    if (known) this.#ended.add(known)
    const urls = await forget(userId, file).catch(() => [])
    for (const url of new Set(known ? [known, ...urls] : urls)) {
      if (await terminate(url, userId)) continue
      // It is still on the server, so its row makes way for the one in the server's list.
      this.#ended.delete(url)
      this.#set(this.#uploads.filter((upload) => upload.id !== id || upload.status !== 'stopped'))
    }
  }

  retry(id: number): void {
    this.#change(id, { status: 'waiting' })
  }

  dismiss(upload: Upload): void {
    this.cancel(upload)
    this.#remove(upload.id)
  }

  async #send({ id, file, description, url }: Upload): Promise<void> {
    const { userId, endpoint, maxSize, onSent, onSignedOut } = this.#options
    if (file.size > maxSize) return this.#stop(id, `A file may be up to ${formatSize(maxSize)}.`)
    const request = new AbortController()
    const { signal } = request
    this.#requests.set(id, request)
    this.#change(id, { status: 'sending', secondsLeft: undefined })
    let start: { loaded: number; time: number } | undefined

    const sent = await this.#transfer({
      userId,
      endpoint,
      url,
      onUrl: (given) => {
        url = given
        if (!signal.aborted) this.#change(id, { url })
      },
      file,
      description,
      signal,
      onProgress: (loaded) => {
        // Speed is measured from where this attempt began, which is not the start of a file that resumes.
        start ??= { loaded, time: performance.now() }
        const [gained, seconds] = [loaded - start.loaded, (performance.now() - start.time) / 1000]
        const secondsLeft = gained > 0 && seconds > 1 ? ((file.size - loaded) * seconds) / gained : undefined
        if (!signal.aborted)
          this.#change(id, { status: 'sending', progress: loaded / (file.size || 1), secondsLeft })
      },
      onRetry: () => {
        start = undefined
        if (!signal.aborted) this.#change(id, { status: 'retrying' })
      },
    }).catch(() => ({ status: 0, message: 'The upload could not start.' }))

    this.#requests.delete(id)
    if ('id' in sent) {
      if (url) this.#ended.add(url)
      onSent?.(sent.id, file)
      this.#remove(id)
    } else if (signal.aborted) {
      this.#set(this.#uploads)
    } else {
      this.#stop(id, sent.message)
      if (sent.status === 401) onSignedOut?.()
    }
  }

  async #transfer(sending: Sending): Promise<Sent> {
    const { userId, file, description, signal, onProgress } = sending
    if (this.canResume(file)) return sendPieces(sending)
    const result = await this.#options.post({
      multipart: { description, files: [file] },
      headers: accountHeader(userId),
      signal,
      onProgress: ({ loaded, total }) => onProgress(total && (loaded / total) * file.size),
    })
    return result.ok
      ? { id: result.data.items[0]?.id ?? 0 }
      : { status: result.status, message: result.error.message }
  }

  #remove(id: number): void {
    this.#set(this.#uploads.filter((upload) => upload.id !== id))
  }

  #stop(id: number, reason: string): void {
    this.#change(id, { status: 'stopped', reason })
  }

  #change(id: number, changes: Partial<Upload>): void {
    this.#set(this.#uploads.map((upload) => (upload.id === id ? { ...upload, ...changes } : upload)))
  }

  #set(uploads: Upload[]): void {
    this.#uploads = uploads
    for (const listener of this.#listeners) listener()
    if (this.#requests.size > 0) addEventListener('beforeunload', this.#warnBeforeLeaving)
    else removeEventListener('beforeunload', this.#warnBeforeLeaving)
    const next = uploads.find((upload) => upload.status === 'waiting' && !this.#requests.has(upload.id))
    if (next && this.#requests.size < AT_ONCE) void this.#send(next)
  }
}
