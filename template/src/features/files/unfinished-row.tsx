import type { DataOf } from '@firesteel/client'
import { useRef, useState } from 'react'
import type { App } from '../../app.ts'
import { Time } from '../../web/ui/time.tsx'
import { formatSize } from './format-size.ts'
import type { UploadQueue } from './upload-queue.ts'

type Unfinished = DataOf<App, 'GET', '/api/files/uploads'>['items'][number]

/** An upload that this page did not begin. A browser cannot open the file again by itself, so it must be picked. */
export function UnfinishedRow({ upload, queue }: { upload: Unfinished; queue: UploadQueue }) {
  const { name, length, offset, expiresAt } = upload
  const picker = useRef<HTMLInputElement>(null)
  const [problem, setProblem] = useState<string>()

  async function resume(input: HTMLInputElement) {
    const file = input.files?.[0]
    input.value = ''
    try {
      if (file && !(await queue.resume(upload, file)))
        setProblem('That is another file, or it has changed since.')
    } catch {
      setProblem('The upload could not be resumed. Try again.')
    }
  }

  async function cancel() {
    if (!(await queue.discard(upload))) setProblem('The upload could not be cancelled. Try again.')
  }

  return (
    <li className="upload">
      <div className="row-text">
        {name}{' '}
        <span className="detail">
          {formatSize(length)} · {Math.floor((offset / (length || 1)) * 100)}% · Unfinished
        </span>
        <p className="detail">
          To resume, pick the same file again by <Time value={expiresAt} />.
        </p>
        {problem && (
          <p className="field-error" role="alert">
            {problem}
          </p>
        )}
      </div>
      <div className="actions">
        <button
          type="button"
          className="quiet"
          aria-label={`Resume ${name}`}
          onClick={() => picker.current?.click()}
        >
          Resume
        </button>
        <button type="button" className="quiet" aria-label={`Cancel ${name}`} onClick={cancel}>
          Cancel
        </button>
        <input ref={picker} type="file" hidden onChange={(event) => resume(event.currentTarget)} />
      </div>
    </li>
  )
}
