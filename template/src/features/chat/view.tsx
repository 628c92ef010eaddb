import { useCallback, useState } from 'react'
import { useSearch } from 'wouter/use-browser-location'
import type { PageProps } from '../../web/page.ts'
import { Room } from './room.tsx'
import { RoomList } from './room-list.tsx'
import './chat.css'

export default function ChatView({ user }: PageProps) {
  // In the query, because a path that ends in a name such as "node.js" would be taken for a file's.
  const name = new URLSearchParams(useSearch()).get('room')
  // A new key makes the room start over.
  const [attempt, setAttempt] = useState(0)
  const rejoin = useCallback(() => setAttempt((count) => count + 1), [])

  return (
    <div className="chat">
      <RoomList current={name} />
      {name ? (
        <Room key={`${attempt}:${name}`} name={name} user={user} onRejoin={rejoin} />
      ) : (
        <p className="placeholder">Choose a room, or create one.</p>
      )}
    </div>
  )
}
