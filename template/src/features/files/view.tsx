import { useCallback, useEffect, useState, useSyncExternalStore } from 'react'
import { api } from '../../web/api.ts'
import type { PageProps } from '../../web/page.ts'
import { TextField } from '../../web/ui/fields.tsx'
import { PagedList } from '../../web/ui/paged-list.tsx'
import { type PageRequest, usePagedList } from '../../web/ui/use-paged-list.ts'
import { DropZone } from './drop-zone.tsx'
import { FileRow } from './file-row.tsx'
import { formatSize } from './format-size.ts'
import { MAX_DESCRIPTION } from './limits.ts'
import { uploadQueueOf } from './upload-queue.ts'
import { UploadRow } from './upload-row.tsx'
import './files.css'

export default function FilesView({ user }: PageProps) {
  const [space, setSpace] = useState<{ used: number; quota: number }>()
  const [description, setDescription] = useState('')

  const loadFiles = useCallback(async ({ cursor, signal }: PageRequest) => {
    const result = await api.get('/api/files', { query: { cursor }, signal })
    if (result.ok) setSpace(result.data)
    return result
  }, [])
  const files = usePagedList(loadFiles)

  const queue = uploadQueueOf(user.id)
  const uploads = useSyncExternalStore(queue.subscribe, queue.getSnapshot)
  useEffect(() => {
    queue.onStored = files.reload
    return () => {
      queue.onStored = undefined
    }
  }, [queue, files.reload])

  return (
    <>
      <div className="card stack">
        <TextField
          name="description"
          label="Description"
          hint="Optional. It goes with the files that you add next."
          maxLength={MAX_DESCRIPTION}
          value={description}
          onChange={(event) => setDescription(event.currentTarget.value)}
        />
        <DropZone
          onFiles={(chosen) => {
            queue.add(chosen, description)
            setDescription('')
          }}
        />
      </div>

      {uploads.length > 0 && (
        <ul className="rows" aria-label="Uploads">
          {uploads.map((upload) => (
            <UploadRow key={upload.id} upload={upload} queue={queue} />
          ))}
        </ul>
      )}

      <section>
        <div className="files-heading">
          <h2>Your files</h2>
          {space && (
            <label className="detail">
              {formatSize(space.used)} of {formatSize(space.quota)} used
              <progress value={space.used} max={space.quota} />
            </label>
          )}
        </div>
        <PagedList list={files} label="Files" empty="No files yet.">
          {(file) => <FileRow key={file.id} file={file} onDeleted={files.reload} />}
        </PagedList>
      </section>
    </>
  )
}
