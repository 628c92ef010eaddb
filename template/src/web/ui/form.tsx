import { fieldErrors } from '@firesteel/client'
import { createContext, type ReactNode, use, useEffect, useRef, useState } from 'react'
import { FormValues } from './form-values.ts'
import type { Outcome } from './outcome.ts'
import { Notice, Problem } from './status.tsx'

type Messages = Record<string, string | undefined>

/** The server's messages by field name. Each field shows its own. */
export const FieldErrors = createContext<Messages>(fieldErrors(undefined))

/** Has the user prove who they are, for a route that needs a recent sign-in. It says whether they did. */
export const AskForProof = createContext(async () => false)

export interface FormProps<Data> {
  /** Names the form for screen readers and tests. */
  label: string
  /** The text on its button. */
  submit: string
  send: (values: FormValues) => Promise<Outcome<Data>>
  onSuccess?: (data: Data) => void
  onCancel?: () => void
  /** For a form that edits something: it keeps its fields once they are saved, and says this. */
  saved?: string
  /** Marks a form whose work cannot be undone. */
  danger?: boolean
  /** Marks a form that is not the main thing to do. */
  quiet?: boolean
  className?: string
  children?: ReactNode
}

/** Sends its fields, and clears them if the server agrees. If not, it keeps them and shows why. */
export function Form<Data>(props: FormProps<Data>) {
  const { label, submit, send, onSuccess, onCancel, saved, danger, quiet, className, children } = props
  const element = useRef<HTMLFormElement>(null)
  const [sending, setSending] = useState(false)
  const [errors, setErrors] = useState(fieldErrors(undefined))
  const [isSaved, setIsSaved] = useState(false)
  const askForProof = use(AskForProof)

  useEffect(() => {
    if (Object.keys(errors).length === 0) return
    element.current?.querySelector<HTMLElement>('[aria-invalid="true"]')?.focus()
    // In a long form, the message above the buttons may be out of sight.
    if (errors['']) element.current?.lastElementChild?.scrollIntoView({ block: 'nearest' })
  }, [errors])

  async function sendWithProof(values: FormValues) {
    const result = await send(values)
    const isStale = !result.ok && result.error.error_code === 'SIGN_IN_AGAIN'
    return isStale && (await askForProof()) ? send(values) : result
  }

  async function sendForm(form: HTMLFormElement) {
    setSending(true)
    setIsSaved(false)
    setErrors(fieldErrors(undefined))
    const result = await sendWithProof(new FormValues(form)).finally(() => setSending(false))
    if (result.ok) {
      if (saved) setIsSaved(true)
      else form.reset()
      onSuccess?.(result.data)
      return
    }
    const messages = fieldErrors(result.error)
    // A message about something that has no field here must still be seen.
    const atAField = Object.keys(messages).some((name) => form.elements.namedItem(name))
    if (!atAField) messages[''] = result.error.message
    setErrors(messages)
  }

  return (
    <form
      ref={element}
      aria-label={label}
      className={className}
      onChange={() => setIsSaved(false)}
      onSubmit={(event) => {
        event.preventDefault()
        if (!sending) void sendForm(event.currentTarget)
      }}
    >
      <FieldErrors value={errors}>{children}</FieldErrors>
      {errors[''] && <Problem message={errors['']} />}
      {isSaved && <Notice>{saved}</Notice>}
      <div className="actions">
        {/* A button that is really disabled would lose the keyboard's focus. */}
        <button
          type="submit"
          className={danger ? 'danger' : quiet ? undefined : 'primary'}
          aria-disabled={sending}
        >
          {submit}
        </button>
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
      </div>
    </form>
  )
}
