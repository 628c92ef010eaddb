import { type KeyboardEvent, useEffect, useId, useRef, useState } from 'react'
import { Field } from '../ui/fields.tsx'
import { addRow, useRows } from './calls.ts'
import { nameOf, type Row, type Source } from './resource.ts'

const MOST_SHOWN = 20
const NEW_ROW: Row = { id: -1 }

export interface PickerProps {
  name: string
  label: string
  source: Source
  chosen: Row[]
  onChange: (chosen: Row[]) => void
  multiple?: boolean
  required?: boolean
  placeholder?: string
  /** Offers to add a row by the name{{knowsUsers ? ' or the address' : ''}} that is typed. */
  mayAdd?: boolean
% if (knowsUsers) {
  /** Rows to offer beside the source's own, which may not list them. */
  seen?: Row[]
% }
}

/** The rows that match a text. A list that cannot be searched is read until it has given enough. */
function useMatches(source: Source, text: string | undefined{{knowsUsers ? ', seen: Row[] = []' : ''}}) {
  const query = source.searchable ? { q: text || undefined, limit: MOST_SHOWN } : { limit: 200 }
  const list = useRows(source, query, { enabled: text !== undefined, live: false })
  const hasText = (row: Row) => nameOf(source, row).toLowerCase().includes(text?.toLowerCase() ?? '')
% if (knowsUsers) {
  const found = [...seen.filter(hasText), ...(list.items ?? []).filter((row) => source.searchable || hasText(row))]
  const rows = [...new Map(found.map((row) => [row.id, row])).values()]
% } else {
  const rows = (list.items ?? []).filter((row) => source.searchable || hasText(row))
% }
  const needsMore = rows.length < MOST_SHOWN && list.hasMore && !list.isLoadingMore && !list.error
  useEffect(() => {
    if (needsMore) list.loadMore()
  }, [needsMore, list.loadMore])
  return { ...list, rows: rows.slice(0, MOST_SHOWN) }
}

/** A combobox that searches a resource. Arrow keys move through the matches, and Enter takes one. */
export function Picker({ name, label, source, chosen, onChange, multiple, required, placeholder, mayAdd{{knowsUsers ? ', seen' : ''}} }: PickerProps) {
  const listId = useId()
  // The list is open for as long as there is a text, even an empty one.
  const [text, setText] = useState<string>()
  const [active, setActive] = useState(0)
  const { rows, isLoading, hasMore, error } = useMatches(source, text{{knowsUsers ? ', seen' : ''}})
  const [refusal, setRefusal] = useState<string>()
  const isAdding = useRef(false)
  // What is chosen may change while a row is being added.
  const latest = useRef(chosen)
  latest.current = chosen
  const typed = text?.trim() ?? ''
% if (knowsUsers) {
  const byAddress = mayAdd && source.addsByAddress
  const isWhole = byAddress ? /^[^\s@]+@[^\s@]+\.[^\s@.]{2,}$/.test(typed) : typed !== ''
% }
  const isNew = mayAdd && {{knowsUsers ? 'isWhole' : "typed !== ''"}} && !isLoading && !error && !rows.some((row) => nameOf(source, row).toLowerCase() === typed.toLowerCase())
  const options = [...rows.filter((row) => !multiple || !chosen.some(({ id }) => id === row.id)), ...(isNew ? [NEW_ROW] : [])]
  const isOpen = text !== undefined
  const only = multiple ? undefined : chosen[0]
% if (knowsUsers) {
  const hint = byAddress && !isWhole && 'To add someone, type their whole email address.'
  const note = isLoading ? 'Loading…' : hint || (options.length === 0 ? 'Nothing found.' : hasMore && 'Type to find others.')
% } else {
  const note = isLoading ? 'Loading…' : options.length === 0 ? 'Nothing found.' : hasMore && 'Type to find others.'
% }

  function find(next: string | undefined) {
    setText(next)
    setActive(0)
    setRefusal(undefined)
  }

  async function choose(option: Row) {
    if (isAdding.current) return
    isAdding.current = option === NEW_ROW
    const added = isAdding.current ? await addRow(source, { [{{knowsUsers ? "byAddress ? 'email' : (source.nameField ?? '')" : "source.nameField ?? ''"}}]: typed }) : undefined
    isAdding.current = false
    if (added && !added.ok) return setRefusal(added.error.message)
    const row = added?.data ?? option
    onChange(multiple ? [...latest.current{{knowsUsers ? '.filter(({ id }) => id !== row.id)' : ''}}, row] : [row])
    find(undefined)
  }

  function onKeyDown(event: KeyboardEvent) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    if (step && !isOpen) find('')
    else if (step) setActive((active + step + options.length) % options.length || 0)
    else if (isOpen && event.key === 'Escape') find(undefined)
    else if (isOpen && event.key === 'Enter') {
      if (options[active] && !isLoading) void choose(options[active])
    } else return
    // Or Enter would send the form, and Escape close its dialog.
    event.preventDefault()
  }

  return (
    <Field name={name} label={label}>
      {({ name: _name, ...control }) => (
        <div className="picker">
          <input
            {...control}
            role="combobox"
            aria-autocomplete="list"
            aria-expanded={isOpen}
            aria-controls={listId}
            aria-activedescendant={isOpen && options[active] ? `${listId}-${active}` : undefined}
            autoComplete="off"
            maxLength={500}
            required={required && !only}
            placeholder={only ? nameOf(source, only) : (placeholder ?? 'Search…')}
            value={text ?? (only ? nameOf(source, only) : '')}
            onChange={(event) => find(event.target.value)}
            onClick={() => isOpen || find('')}
            onKeyDown={onKeyDown}
            onBlur={() => find(undefined)}
          />
          {only && !required && (
            <button type="button" className="quiet" aria-label={`Clear ${label}`} onClick={() => onChange([])}>×</button>
          )}
          <div className="options" hidden={!isOpen}>
            <div id={listId} role="listbox" aria-label={`Matches for ${label}`} hidden={options.length === 0}>
              {options.map((row, at) => (
                <div
                  key={row.id}
                  id={`${listId}-${at}`}
                  ref={(element) => void (at === active && element?.scrollIntoView({ block: 'nearest' }))}
                  role="option"
                  tabIndex={-1}
                  aria-selected={at === active}
                  onMouseDown={(event) => {
                    // The focus stays in the input.
                    event.preventDefault()
                    void choose(row)
                  }}
                >
                  {row === NEW_ROW ? `Add “${typed}”` : nameOf(source, row)}
                </div>
              ))}
            </div>
            <p className="detail" role="status">{refusal ?? {{knowsUsers ? '(options.length === 0 ? error?.message : undefined)' : 'error?.message'}} ?? note}</p>
          </div>
          {multiple && chosen.length > 0 && (
            <ul className="chips">
              {chosen.map((row) => (
                <li key={row.id} className="chip">
                  {nameOf(source, row)}
                  <button type="button" className="quiet" aria-label={`Remove ${nameOf(source, row)}`} onClick={() => onChange(chosen.filter((each) => each !== row))}>×</button>
                </li>
              ))}
            </ul>
          )}
        </div>
      )}
    </Field>
  )
}
