import { memo } from 'react'
import { Time } from '../../web/ui/time.tsx'
import type { ChatRoom, History } from './use-room.ts'

type Message = History['items'][number]['data']
type OutboxEntry = ReturnType<ChatRoom['getSnapshot']>['outbox'][number]

export const StoredMessage = memo(({ message, own }: { message: Message; own: boolean }) => (
  <li className={own ? 'message own' : 'message'}>
    <p className="detail">
      <strong>{message.user.name}</strong> <Time value={message.sentAt} />
      {own && <span className="mark sent">Sent</span>}
    </p>
    {message.text ? (
      <p className="bubble" dir="auto">
        {message.text}
      </p>
    ) : (
      <p className="bubble detail">This message was deleted.</p>
    )}
  </li>
))

const MARKS = { pending: 'Pending', sent: 'Sent', failed: 'Failed' }

export function UnsentMessage({
  entry,
  room,
  author,
}: {
  entry: OutboxEntry
  room: ChatRoom
  author: string
}) {
  return (
    <li className="message own">
      <p className="detail">
        <strong>{author}</strong>
        <span className={`mark ${entry.status}`}>{MARKS[entry.status]}</span>
      </p>
      <p className="bubble" dir="auto">
        {entry.data.text}
      </p>
      {entry.status === 'failed' && (
        <div className="actions">
          <p className="field-error">{entry.error?.message}</p>
          <button type="button" className="quiet" onClick={() => room.retry(entry.id)}>
            Retry
          </button>
          <button type="button" className="quiet" onClick={() => room.discard(entry.id)}>
            Discard
          </button>
        </div>
      )}
    </li>
  )
}
