import { useState } from 'react'
import { Dialog } from './dialog.tsx'
import { Form } from './form.tsx'
import type { Outcome } from './outcome.ts'
import { Problem } from './status.tsx'

interface DeleteButtonProps {
  /** What is deleted, as the user knows it. */
  name: string
  verb?: string
  className?: string
  /** Finds out what else would be lost, to say so before anything can be pressed. */
  warn?: () => Promise<string | undefined>
  send: () => Promise<Outcome<unknown>>
  onDeleted?: () => void
}

/** Asks before it deletes. */
export function DeleteButton({
  name,
  verb = 'Delete',
  className = 'quiet',
  warn,
  send,
  onDeleted,
}: DeleteButtonProps) {
  const [asking, setAsking] = useState(false)
  const [warning, setWarning] = useState<string>()

  async function ask() {
    if (warn) setWarning(await warn())
    setAsking(true)
  }

  return (
    <>
      <button type="button" className={className} aria-label={`${verb} ${name}`} onClick={ask}>
        {verb}
      </button>
      {asking && (
        <Dialog title={`${verb} “${name}”?`} onClose={() => setAsking(false)}>
          <Form
            label={verb}
            submit={verb}
            danger
            send={send}
            onCancel={() => setAsking(false)}
            onSuccess={() => {
              setAsking(false)
              onDeleted?.()
            }}
          >
            {warning && <Problem message={warning} />}
            <p>This cannot be undone.</p>
          </Form>
        </Dialog>
      )}
    </>
  )
}
