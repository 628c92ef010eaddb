import { UploadQueue as Queue } from '@firesteel/files/browser'
import { api, loadSession } from '../../web/api.ts'
import { MAX_FILE_SIZE, RESUMABLE_FROM } from './limits.ts'

export { looksSame, type Upload } from '@firesteel/files/browser'

/** A queue that sends to this app's routes, within its limits. */
export class UploadQueue extends Queue {
  constructor(userId: number, onSent?: (id: number, file: File) => void) {
    super({
      userId,
      post: (form) => api.post('/api/files', form),
      endpoint: '/api/files/uploads',
      maxSize: MAX_FILE_SIZE,
      resumableFrom: RESUMABLE_FROM,
      onSent,
      onSignedOut: loadSession,
    })
  }
}

const queues = new Map<number, UploadQueue>()

/** An account's queue. It is kept outside React, so that uploads go on while the user is on another page. */
export function uploadQueueOf(userId: number): UploadQueue {
  const queue = queues.get(userId) ?? new UploadQueue(userId)
  queues.set(userId, queue)
  return queue
}
