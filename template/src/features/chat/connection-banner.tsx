import { useEffect, useSyncExternalStore } from 'react'
import { loadSession } from '../../web/api.ts'
import { Problem } from '../../web/ui/status.tsx'
import type { ChatRoom } from './use-room.ts'

export function ConnectionBanner({ room, onRejoin }: { room: ChatRoom; onRejoin: () => void }) {
  const { status, error } = useSyncExternalStore(room.subscribe, room.getSnapshot)

  // The usual cause of a refusal is that the sign-in has ended.
  useEffect(() => {
    if (status === 'refused') void loadSession()
  }, [status])

  if (status === 'refused') {
    return <Problem message={error?.message ?? 'The server closed this room.'} onRetry={onRejoin} />
  }
  if (status !== 'reconnecting') return null
  return (
    <div className="notice" role="status">
      <span>Connection lost. What you send will go when it is back.</span>
      <button type="button" onClick={() => room.reconnect()}>
        Reconnect now
      </button>
    </div>
  )
}
