import type { DataOf } from '@firesteel/client'
import type { App } from '../../app.ts'
import { CheckboxField, DateField, Field, NumberField, TextField } from './fields.tsx'
import type { FormValues } from './form-values.ts'

/** A field that the app has added in a feature.ts, as the server describes it. */
export type OwnField = DataOf<App, 'GET', '/api/accounts/policy'>['fields'][number]

/** A control for each field, filled in from `row` if there is one. */
export function OwnFields({ fields, row }: { fields: OwnField[]; row?: object }) {
  const stored: Record<string, unknown> = { ...row }
  return fields.map(({ name, label, kind, choices, required, initial }) => {
    const value = row ? stored[name] : initial
    if (kind === 'checkbox')
      return <CheckboxField key={name} name={name} label={label} defaultChecked={value === true} />
    const labels = { name, label, hint: required ? undefined : 'Optional.' }
    const input = { required, defaultValue: String(value ?? '') }
    if (kind !== 'choice') {
      const Control = { text: TextField, number: NumberField, date: DateField }[kind]
      return <Control key={name} {...labels} {...input} />
    }
    return (
      <Field key={name} {...labels}>
        {(control) => (
          <select {...control} {...input}>
            <option value="">{required ? 'Choose one' : 'None'}</option>
            {choices.map((choice) => (
              <option key={choice} value={choice}>
                {choice}
              </option>
            ))}
          </select>
        )}
      </Field>
    )
  })
}

function entered({ name, kind }: OwnField, values: FormValues) {
  if (kind === 'checkbox') return values.checked(name)
  return kind === 'number' ? values.optionalNumber(name) : values.optionalText(name)
}

/** Adds what was entered in those controls to a request's JSON. A blank is sent only to clear what `row` has. */
export function withOwnFields<Json extends object>(
  fields: OwnField[],
  values: FormValues,
  json: Json,
  row?: object,
): Json {
  const before: Record<string, unknown> = { ...row }
  const own = fields.map((field) => [field.name, entered(field, values)] as const)
  return {
    ...Object.fromEntries(own.filter(([name, value]) => (value ?? before[name] ?? null) !== null)),
    ...json,
  }
}
