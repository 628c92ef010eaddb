import { useState } from 'react'
import { navigate, useSearch } from 'wouter/use-browser-location'
import { AddButton } from './add-button.tsx'
import { here } from './addresses.ts'
import { useRights, useRows } from './calls.ts'
import { Filter, Search } from './filters.tsx'
import { capital, type Resource } from './resource.ts'
import { RowTable } from './row-table.tsx'

function setParameter(name: string, value: string | undefined): void {
  const url = new URL(location.href)
  // Typing must not leave an entry in the history at every pause.
  const replace = name === 'q' && url.searchParams.has('q')
  if (value === undefined) url.searchParams.delete(name)
  else url.searchParams.set(name, value)
  navigate(url, { replace })
}

/** A live table. Its search, filters and order are kept in the address, so it can be shared and gone back to. */
export function ListPage({ resource }: { resource: Resource }) {
  const parameters = new URLSearchParams(useSearch())
  const filtering = resource.fields.flatMap((field) => (field.filter ? [[field.filter, field] as const] : []))
  const names = ['q', 'sort', ...filtering.map(([name]) => name)]
  const query = Object.fromEntries([...parameters].filter(([name, value]) => value && names.includes(name)))
  const list = useRows(resource, query)
  const { mayRead } = useRights()
  const offered = filtering.filter(([, field]) => !('to' in field) || mayRead(field.to))
  // On a phone the filters would fill the screen, so they wait behind a button unless one is set.
  const [isUnfolded, setUnfolded] = useState(filtering.some(([name]) => name in query))
  const isFiltered = Object.keys(query).some((name) => name !== 'sort')
  const bind = (name: string) => ({ value: query[name], onChange: (value?: string) => setParameter(name, value) })

  return (
    <div className="stack">
      <div className="toolbar">
        {resource.searchable && <search><Search {...bind('q')} /></search>}
        <div className="actions">
          {offered.length > 0 && (
            <button type="button" className="unfold" aria-expanded={isUnfolded} onClick={() => setUnfolded(!isUnfolded)}>Filters</button>
          )}
          {Object.keys(query).length > 0 && <button type="button" onClick={() => navigate(here(resource.page))}>Reset</button>}
          <AddButton resource={resource} primary />
        </div>
      </div>
      {offered.length > 0 && (
        <fieldset aria-label="Filters" className="row-filters" data-unfolded={isUnfolded}>
          {offered.map(([name, field]) => <Filter key={name} field={field} {{knowsUsers ? 'rows={list.items} ' : ''}}{...bind(name)} />)}
        </fieldset>
      )}
      <RowTable
        resource={resource}
        list={list}
        label={capital(resource.many)}
        empty={isFiltered ? `No ${resource.many} match.` : `No ${resource.many} yet.`}
        sort={query.sort}
        onSort={(sort) => setParameter('sort', sort)}
      />
    </div>
  )
}
