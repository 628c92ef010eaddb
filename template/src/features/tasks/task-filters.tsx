import { useEffect, useEffectEvent, useState } from 'react'

export interface Filter {
  done?: boolean
  tag?: string
  q?: string
}

const STATES = [
  { label: 'All', done: undefined },
  { label: 'Open', done: false },
  { label: 'Done', done: true },
]
const TYPING_PAUSE = 200

export function TaskFilters({ filter, onChange }: { filter: Filter; onChange: (filter: Filter) => void }) {
  const [text, setText] = useState('')

  const search = useEffectEvent((q?: string) => q !== filter.q && onChange({ ...filter, q }))
  useEffect(() => {
    const timer = setTimeout(() => search(text.trim() || undefined), TYPING_PAUSE)
    return () => clearTimeout(timer)
  }, [text])

  return (
    <search className="task-filters">
      <fieldset aria-label="Show">
        {STATES.map(({ label, done }) => (
          <button
            key={label}
            type="button"
            className="quiet"
            aria-pressed={filter.done === done}
            onClick={() => onChange({ ...filter, done })}
          >
            {label}
          </button>
        ))}
      </fieldset>
      {filter.tag && (
        <button
          type="button"
          className="task-tag"
          aria-label={`Stop filtering by ${filter.tag}`}
          onClick={() => onChange({ ...filter, tag: undefined })}
        >
          {filter.tag} ×
        </button>
      )}
      <input
        type="search"
        aria-label="Search tasks"
        placeholder="Search"
        value={text}
        onChange={(event) => setText(event.currentTarget.value)}
      />
    </search>
  )
}
