import type { DataOf } from '@firesteel/client'
import { useState } from 'react'
import type { App } from '../../app.ts'
import { api } from '../../web/api.ts'
import { DeleteButton } from '../../web/ui/delete-button.tsx'
import { Time } from '../../web/ui/time.tsx'
import { formatSize } from './format-size.ts'

type StoredFile = DataOf<App, 'GET', '/api/files'>['items'][number]

/** A preview is the whole image, scaled down by the browser, so a very large one gets none. */
const MAX_PREVIEW_SIZE = 20 * 1024 * 1024

async function warningFor(id: number): Promise<string | undefined> {
  const uses = await api.get('/api/files/:id/uses', { params: { id } })
  if (!uses.ok) return 'We could not check whether this file is in use.'
  if (uses.data.items.length === 0) return undefined
  return `This file is in use in ${new Intl.ListFormat('en').format(uses.data.items)}. If it is deleted, it goes from there too.`
}

export function FileRow({ file }: { file: StoredFile }) {
  const [undrawable, setUndrawable] = useState(false)
  const params = { id: file.id }
  const content = api.url('/api/files/:id/content', { params })
  const previewable = file.inline && file.type.startsWith('image/') && file.size <= MAX_PREVIEW_SIZE

  return (
    <li>
      {previewable && !undrawable ? (
        <img
          className="file-preview"
          src={content}
          alt={`Preview of ${file.name}`}
          loading="lazy"
          onError={() => setUndrawable(true)}
        />
      ) : (
        <span className="file-preview" aria-hidden="true">
          {/\.(\w{1,4})$/.exec(file.name)?.[1] ?? 'file'}
        </span>
      )}
      <div className="row-text">
        {file.inline ? <a href={content}>{file.name}</a> : file.name}
        {file.description && <p className="detail">{file.description}</p>}
        <p className="detail">
          {formatSize(file.size)} · <Time value={file.createdAt} />
        </p>
      </div>
      <div className="actions">
        <a
          className="button quiet"
          href={api.url('/api/files/:id/content', { params, query: { download: true } })}
          aria-label={`Download ${file.name}`}
          download
        >
          Download
        </a>
        <DeleteButton
          name={file.name}
          warn={() => warningFor(file.id)}
          send={() => api.delete('/api/files/:id', { params })}
        />
      </div>
    </li>
  )
}
