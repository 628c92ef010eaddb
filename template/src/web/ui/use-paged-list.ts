import { useCallback, useEffect, useRef, useState } from 'react'
import type { Outcome } from './outcome.ts'

export interface PageRequest {
  cursor: string | undefined
  signal: AbortSignal
}

type LoadPage<Item> = (
  request: PageRequest,
) => Promise<Outcome<{ items: Item[]; nextCursor?: string | null }>>

interface Loaded<Item> {
  /** Absent until the first page arrives. */
  items?: Item[]
  nextCursor?: string | undefined
  loading: boolean
  error?: string
}

export interface List<Item> extends Loaded<Item> {
  loadMore(): void
  /** Fetches again as many pages as are shown. The old items stay until the new ones arrive. */
  reload(): void
  /** Shows a change at once, without asking the server. */
  update(change: (items: Item[]) => Item[]): void
}

/**
 * Loads a route that answers `{ items, nextCursor }`. The list starts over whenever `loadPage` changes,
 * so define it outside the component or with `useCallback`.
 */
export function usePagedList<Item>(loadPage: LoadPage<Item>): List<Item> {
  const [loaded, setLoaded] = useState<Loaded<Item>>({ loading: true })
  const source = useRef({ loadPage, pages: 1 })
  const running = useRef<AbortController>(undefined)

  const load = useCallback(async (pages: number, kept: Item[] = [], from?: string) => {
    // Only the newest request counts, so a slow reply never replaces a later one.
    running.current?.abort()
    running.current = new AbortController()
    const { signal } = running.current
    setLoaded((old) => ({ ...old, loading: true }))

    const items = [...kept]
    let cursor = from
    for (let page = 0; page < pages; page++) {
      const result = await source.current.loadPage({ cursor, signal })
      if (signal.aborted) return
      if (!result.ok) return setLoaded((old) => ({ ...old, loading: false, error: result.error.message }))
      items.push(...result.data.items)
      cursor = result.data.nextCursor ?? undefined
      if (!cursor) break
    }
    setLoaded({ items, nextCursor: cursor, loading: false })
  }, [])

  const reload = useCallback(() => void load(source.current.pages), [load])

  useEffect(() => {
    source.current = { loadPage, pages: 1 }
    reload()
    return () => running.current?.abort()
  }, [loadPage, reload])

  return {
    ...loaded,
    reload,
    loadMore() {
      source.current.pages++
      // The items and cursor at hand are about to be replaced, or failed to be, so don't build on them.
      if (loaded.loading || loaded.error) reload()
      else void load(1, loaded.items, loaded.nextCursor)
    },
    update: (change) => setLoaded((old) => ({ ...old, items: old.items && change(old.items) })),
  }
}
