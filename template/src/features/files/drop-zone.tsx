import { useEffect, useEffectEvent, useRef, useState } from 'react'
import { formatSize } from './format-size.ts'
import { MAX_FILE_SIZE } from './limits.ts'

/** Takes files from the picker, and from a drop or a paste anywhere on the page. */
export function DropZone({ onFiles }: { onFiles: (files: File[]) => void }) {
  const picker = useRef<HTMLInputElement>(null)
  const [dragging, setDragging] = useState(false)

  const receive = useEffectEvent((event: Event, transfer: DataTransfer | null) => {
    setDragging(false)
    if (!transfer?.files.length) return
    event.preventDefault()
    onFiles([...transfer.files])
  })

  // The whole window listens: the browser opens a file that is dropped just beside a target, leaving the app.
  useEffect(() => {
    const listening = new AbortController()
    const { signal } = listening
    const allowDrop = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes('Files')) return
      event.preventDefault()
      setDragging(true)
    }
    window.addEventListener('dragover', allowDrop, { signal })
    window.addEventListener('dragleave', (event) => event.relatedTarget || setDragging(false), { signal })
    window.addEventListener('drop', (event) => receive(event, event.dataTransfer), { signal })
    window.addEventListener('paste', (event) => receive(event, event.clipboardData), { signal })
    return () => listening.abort()
  }, [])

  return (
    <div className={dragging ? 'drop-zone dragging' : 'drop-zone'}>
      <button type="button" className="primary" onClick={() => picker.current?.click()}>
        Choose files
      </button>
      <p className="detail">or drop or paste them here, up to {formatSize(MAX_FILE_SIZE)} each</p>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget: input }) => {
          onFiles([...(input.files ?? [])])
          // Or choosing the same file again would count as no change.
          input.value = ''
        }}
      />
    </div>
  )
}
