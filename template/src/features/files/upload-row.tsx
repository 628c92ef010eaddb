import { formatSize } from './format-size.ts'
import type { Upload, UploadQueue } from './upload-queue.ts'
import './files.css'

function stateOf({ status, progress, secondsLeft }: Upload): string {
  const percent = `${Math.floor(progress * 100)}%`
  const left =
    secondsLeft && (secondsLeft < 90 ? `${Math.ceil(secondsLeft)} s` : `${Math.round(secondsLeft / 60)} min`)
  return {
    waiting: ' · Waiting',
    sending: ` · ${percent}${left ? ` · ${left} left` : ''}`,
    retrying: ` · ${percent} · Reconnecting`,
    paused: ` · ${percent} · Paused`,
    stopped: '',
  }[status]
}

export function UploadRow({ upload, queue }: { upload: Upload; queue: UploadQueue }) {
  const { id, file, status, progress, reason } = upload
  const stopped = status === 'stopped'
  const button = (action: string, onClick: () => void) => (
    <button type="button" className="quiet" aria-label={`${action} ${file.name}`} onClick={onClick}>
      {action}
    </button>
  )

  return (
    <li className="upload">
      <div className="row-text">
        {file.name}{' '}
        <span className="detail">
          {formatSize(file.size)}
          {stateOf(upload)}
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
        {!stopped &&
          queue.canResume(file) &&
          (status === 'paused'
            ? button('Resume', () => queue.retry(id))
            : button('Pause', () => queue.pause(id)))}
        {stopped ? button('Retry', () => queue.retry(id)) : button('Cancel', () => queue.cancel(upload))}
        {stopped && button('Dismiss', () => queue.dismiss(upload))}
      </div>
    </li>
  )
}
