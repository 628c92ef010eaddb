import { useList } from '@firesteel/client/react'
import { useState, useSyncExternalStore } from 'react'
import { api } from '../../web/api.ts'
import type { PageProps } from '../../web/page.ts'
import { TextField } from '../../web/ui/fields.tsx'
import { LiveList } from '../../web/ui/live-list.tsx'
import { DropZone } from './drop-zone.tsx'
import { FileRow } from './file-row.tsx'
import { formatSize } from './format-size.ts'
import { MAX_DESCRIPTION } from './limits.ts'
import { UnfinishedRow } from './unfinished-row.tsx'
import { uploadQueueOf } from './upload-queue.ts'
import { UploadRow } from './upload-row.tsx'
import './files.css'

export default function FilesView({ user }: PageProps) {
  const [description, setDescription] = useState('')
  const files = useList(api, '/api/files')
  const space = files.data

  const queue = uploadQueueOf(user.id)
  const uploads = useSyncExternalStore(queue.subscribe, queue.getSnapshot)
  const unfinished = useList(api, '/api/files/uploads').items?.filter((upload) => queue.lacks(upload)) ?? []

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

      {uploads.length + unfinished.length > 0 && (
        <ul className="rows" aria-label="Uploads">
          {uploads.map((upload) => (
            <UploadRow key={upload.id} upload={upload} queue={queue} />
          ))}
          {unfinished.map((upload) => (
            <UnfinishedRow key={upload.id} upload={upload} queue={queue} />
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
        <LiveList list={files} label="Files" empty="No files yet.">
          {(file) => <FileRow key={file.id} file={file} />}
        </LiveList>
      </section>
    </>
  )
}
