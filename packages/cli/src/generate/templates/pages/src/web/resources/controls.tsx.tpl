import { useState } from 'react'
import { CheckboxField, DateField, DateTimeField, Field as Labelled, NumberField, TextArea, TextField } from '../ui/fields.tsx'
import type { FormValues } from '../ui/form-values.ts'
import { resources } from './addresses.ts'
import { Picker, type PickerProps } from './picker.tsx'
import { type Field, keyOf, type Resource, type Row, rowsIn, type Source } from './resource.ts'

function needsOnlyAName({ api, nameField }: Source): boolean {
  const fields = resources.find((each) => each.api === api)?.fields
  return fields?.every((field) => field.name === nameField || field.optional || field.readOnly || field.type === 'boolean' || field.type === 'refs') === true && nameField !== undefined
}

function ReferenceField({ initial, ...picker }: Omit<PickerProps, 'chosen' | 'onChange'> & { initial: Row[] }) {
  const [chosen, setChosen] = useState(initial)
  return (
    <>
      <Picker {...picker} mayAdd={{{knowsUsers ? 'picker.source.addsByAddress || ' : ''}}needsOnlyAName(picker.source)} chosen={chosen} onChange={setChosen} />
      <input type="hidden" name={picker.name} value={chosen.map(({ id }) => id).join()} />
    </>
  )
}

function Control({ field, row }: { field: Field; row: Partial<Row> }) {
  const value = row[field.name]
  const labelled = { name: keyOf(field), label: field.label }
  const required = !field.optional
  const input = { ...labelled, required, defaultValue: String(value ?? '') }

  switch (field.type) {
    case 'text':
      return <TextArea {...input} />
    case 'int':
      return <NumberField {...input} step={1} />
    case 'number':
      return <NumberField {...input} />
    case 'decimal':
      return <TextField {...input} inputMode="decimal" />
    case 'boolean':
      return <CheckboxField {...labelled} defaultChecked={value === true} />
    case 'date':
      return <DateField {...input} />
    case 'datetime':
      return <DateTimeField {...input} />
    case 'email':
    case 'url':
      return <TextField {...input} inputMode={field.type} autoCapitalize="none" />
    case 'enum':
      return (
        <Labelled {...labelled}>
          {(control) => (
            <select {...control} defaultValue={input.defaultValue}>
              {field.optional && <option value="">None</option>}
              {field.values.map((each) => <option key={each} value={each}>{each}</option>)}
            </select>
          )}
        </Labelled>
      )
    case 'ref':
      // A row that can no longer be seen keeps its place, by its id.
      return <ReferenceField {...labelled} source={field.to} initial={rowsIn(value ?? (row[labelled.name] && { id: row[labelled.name] }))} required={required} />
    case 'refs':
      return <ReferenceField {...labelled} source={field.to} initial={rowsIn(value)} multiple />
    case 'file':
      return <field.control {...labelled} initial={rowsIn(value)[0]} required={required} />
    default:
      return <TextField {...input} autoComplete="off" />
  }
}

/** A control for each field that can be written. */
export function Controls({ resource, row }: { resource: Resource; row: Partial<Row> }) {
  return resource.fields.map((field) => !field.readOnly && (
    <div key={field.name} data-type={field.type}><Control field={field} row={row} /></div>
  ))
}

function readControl(field: Field, values: FormValues): unknown {
  const key = keyOf(field)
  switch (field.type) {
    case 'boolean':
      return values.checked(key)
    case 'datetime':
      return values.optionalDateTime(key)
    case 'int':
    case 'number':
    case 'ref':
    case 'file':
      return values.optionalNumber(key)
    case 'refs':
      return (values.text(key).match(/\d+/g) ?? []).map(Number).sort((a, b) => a - b)
    default:
      return field.optional ? values.optionalText(key) : values.text(key)
  }
}

/** What those controls hold, as the routes take it. */
export function readControls({ fields }: Resource, values: FormValues): Partial<Row> {
  return Object.fromEntries(fields.filter((field) => !field.readOnly).map((field) => [keyOf(field), readControl(field, values)]))
}
