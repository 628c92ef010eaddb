import { formatSize } from './format-size.ts'
import type { Upload, UploadQueue } from './upload-queue.ts'

export function UploadRow({ upload, queue }: { upload: Upload; queue: UploadQueue }) {
  const { id, file, status, progress, reason } = upload
  const stopped = status === 'stopped'
  const action = stopped ? 'Retry' : 'Cancel'

  return (
    <li className="upload">
      <div className="row-text">
        {file.name}{' '}
        <span className="detail">
          {formatSize(file.size)}
          {status === 'waiting' && ' · Waiting'}
          {status === 'sending' && ` · ${Math.floor(progress * 100)}%`}
        </span>
        {stopped ? (
          <p className="field-error" role="alert">
            {reason}
          </p>
        ) : (
          <progress aria-label={`Uploading ${file.name}`} value={progress} />
        )}
      </div>
      <div className="actions">
        <button
          type="button"
          className="quiet"
          aria-label={`${action} ${file.name}`}
          onClick={() => (stopped ? queue.retry(id) : queue.cancel(id))}
        >
          {action}
        </button>
        {stopped && (
          <button
            type="button"
            className="quiet"
            aria-label={`Dismiss ${file.name}`}
            onClick={() => queue.dismiss(id)}
          >
            Dismiss
          </button>
        )}
      </div>
    </li>
  )
}
