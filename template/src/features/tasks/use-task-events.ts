import { openEvents } from '@firesteel/client'
import { useEffect, useSyncExternalStore } from 'react'
import { api, loadSession } from '../../web/api.ts'

function watchVisibility(listener: () => void): () => void {
  document.addEventListener('visibilitychange', listener)
  return () => document.removeEventListener('visibilitychange', listener)
}

/** Calls back when a task changes, and each time the stream opens, as changes may have been missed. */
export function useTaskEvents(onChange: () => void): void {
  // Over HTTP/1.1, all tabs share six connections. A stream in each hidden tab would soon use them up.
  const hidden = useSyncExternalStore(watchVisibility, () => document.hidden)

  useEffect(() => {
    if (hidden) return
    const feed = openEvents(api, '/api/tasks/events', { onEvent: onChange })
    // The usual cause of a refusal is that the sign-in has ended.
    feed.subscribe(() => feed.getSnapshot().status === 'refused' && loadSession())
    return () => feed.close()
  }, [hidden, onChange])
}
