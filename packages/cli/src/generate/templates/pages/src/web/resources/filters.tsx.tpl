import { useEffect, useRef, useState } from 'react'
import { Field as Labelled, TextField } from '../ui/fields.tsx'
import { useRow } from './calls.ts'
import { Picker } from './picker.tsx'
import { type Field, type Row, rowsIn, type Source } from './resource.ts'

interface FilterProps {
  value: string | undefined
  onChange: (value: string | undefined) => void
}

/** Waits for a pause in the typing. */
export function Search({ value = '', onChange }: FilterProps) {
  const [typed, setTyped] = useState<string>()
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined)
  useEffect(() => () => clearTimeout(timer.current), [])

  function type(text: string) {
    setTyped(text)
    clearTimeout(timer.current)
    timer.current = setTimeout(() => {
      onChange(text || undefined)
      setTyped(undefined)
    }, 200)
  }

  return <TextField type="search" name="q" label="Search" maxLength={500} value={typed ?? value} onChange={(event) => type(event.target.value)} />
}

% if (knowsUsers) {
/** `rows` are the list's. They name people, such as their authors, whom the user could not look up. */
type FieldFilterProps = FilterProps & { field: Field; rows: readonly Row[] | undefined }

function ReferenceFilter({ field, source, rows, value, onChange }: FieldFilterProps & { source: Source }) {
  const [picked, setPicked] = useState<Row>()
  const seen = rows?.flatMap((row) => rowsIn(row[field.name])) ?? []
  const named = [...seen, picked].find((row) => row && String(row.id) === value)
  const { data } = useRow(source, named || !rows ? undefined : value)
  const chosen = value === undefined ? [] : [named ?? data ?? { id: Number(value) }]

  function choose([row]: Row[]) {
    setPicked(row)
    onChange(row && String(row.id))
  }

  return <Picker name={field.name} label={field.label} source={source} seen={source.api === '/api/users' ? seen : []} placeholder="Any" chosen={chosen} onChange={choose} />
}

export function Filter({ field, rows, value, onChange }: FieldFilterProps) {
  if ('to' in field) return <ReferenceFilter field={field} source={field.to} rows={rows} value={value} onChange={onChange} />
% } else {
function ReferenceFilter({ field, source, value, onChange }: FilterProps & { field: Field; source: Source }) {
  const { data } = useRow(source, value)
  const chosen = value === undefined ? [] : [data ?? { id: Number(value) }]
  return <Picker name={field.name} label={field.label} source={source} placeholder="Any" chosen={chosen} onChange={([row]) => onChange(row && String(row.id))} />
}

export function Filter({ field, value, onChange }: FilterProps & { field: Field }) {
  if ('to' in field) return <ReferenceFilter field={field} source={field.to} value={value} onChange={onChange} />
% }
  const options = field.type === 'enum' ? field.values.map((each) => [each, each]) : [['true', 'Yes'], ['false', 'No']]

  return (
    <Labelled name={field.name} label={field.label}>
      {(control) => (
        <select {...control} value={value ?? ''} onChange={(event) => onChange(event.target.value || undefined)}>
          <option value="">Any</option>
          {options.map(([each, text]) => <option key={each} value={each}>{text}</option>)}
        </select>
      )}
    </Labelled>
  )
}
