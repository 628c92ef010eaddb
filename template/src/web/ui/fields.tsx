import { type ComponentProps, type ReactNode, use, useId } from 'react'
import { FieldErrors } from './form.tsx'

interface Labelled {
  /** The key in the route's schema, which is how the server's message finds this field. */
  name: string
  label: string
  hint?: string
}

type InputProps = Labelled & ComponentProps<'input'>

interface Control {
  id: string
  name: string
  'aria-invalid': boolean
  'aria-describedby': string | undefined
}

/** Puts a label, and a hint or the server's message, around any control. */
export function Field({ name, label, hint, children }: Labelled & { children(control: Control): ReactNode }) {
  const id = useId()
  const error = use(FieldErrors)[name]
  const note = error ?? hint

  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, name, 'aria-invalid': Boolean(error), 'aria-describedby': note && `${id}-note` })}
      {note && (
        <p id={`${id}-note`} className={error ? 'field-error' : 'detail'} role={error && 'alert'}>
          {note}
        </p>
      )}
    </div>
  )
}

export function TextField({ name, label, hint, ...input }: InputProps) {
  return (
    <Field name={name} label={label} hint={hint}>
      {(control) => <input {...input} {...control} />}
    </Field>
  )
}

export function TextArea({ name, label, hint, ...textarea }: Labelled & ComponentProps<'textarea'>) {
  return (
    <Field name={name} label={label} hint={hint}>
      {(control) => <textarea rows={4} {...textarea} {...control} />}
    </Field>
  )
}

export function NumberField(props: InputProps) {
  return <TextField type="number" step="any" {...props} />
}

export function CheckboxField(props: InputProps) {
  return <TextField type="checkbox" {...props} />
}

/** A day with no time, as `YYYY-MM-DD`. */
export function DateField(props: InputProps) {
  return <TextField type="date" max="9999-12-31" {...props} />
}

/** A moment. `defaultValue` is the server's UTC text, and is shown in the reader's time zone. */
export function DateTimeField({ defaultValue, ...props }: InputProps & { defaultValue?: string }) {
  const local = defaultValue && localTime(new Date(defaultValue))
  return <TextField type="datetime-local" step="any" max="9999-12-31T23:59" defaultValue={local} {...props} />
}

function localTime(moment: Date): string {
  return new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, -1)
}
