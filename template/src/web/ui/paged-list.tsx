import type { ReactNode } from 'react'
import { Loading, Problem } from './status.tsx'
import type { List } from './use-paged-list.ts'

interface PagedListProps<Item> {
  list: List<Item>
  /** Names the list for screen readers and tests. */
  label: string
  /** What to say when there are no items. */
  empty: string
  className?: string
  /** Draws one item, as an `<li>` with a key. */
  children: (item: Item) => ReactNode
}

/** A list in each of its states: loading, failed, empty, and with more to fetch. */
export function PagedList<Item>({ list, label, empty, className = 'rows', children }: PagedListProps<Item>) {
  const { items, error, loading, nextCursor } = list

  return (
    <div className="stack">
      {!items && !error && <Loading />}
      {items?.length === 0 && <p className="placeholder">{empty}</p>}
      {items && items.length > 0 && (
        <ul className={className} aria-label={label} aria-busy={loading}>
          {items.map((item) => children(item))}
        </ul>
      )}
      {error && <Problem message={error} onRetry={list.reload} />}
      {nextCursor && (
        <button type="button" onClick={list.loadMore}>
          Load more
        </button>
      )}
    </div>
  )
}
