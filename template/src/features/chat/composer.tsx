import { useRef, useState } from 'react'
import type { ChatRoom } from './use-room.ts'
import { TYPING_INTERVAL } from './use-typists.ts'

export function Composer({ room }: { room: ChatRoom }) {
  const [text, setText] = useState('')
  const lastSignal = useRef(0)

  function type(typed: string) {
    setText(typed)
    if (Date.now() - lastSignal.current < TYPING_INTERVAL) return
    lastSignal.current = Date.now()
    room.signal({ typing: true })
  }

  function send(event: { preventDefault(): void }) {
    event.preventDefault()
    if (text.trim() === '') return
    room.publish({ text })
    setText('')
    lastSignal.current = 0
  }

  return (
    <form className="composer" aria-label="New message" onSubmit={send}>
      <textarea
        aria-label="Message"
        placeholder="Write a message"
        rows={1}
        dir="auto"
        enterKeyHint="send"
        value={text}
        onChange={(event) => type(event.currentTarget.value)}
        onKeyDown={(event) => {
          // Shift+Enter starts a new line, and in an input method Enter only picks a word.
          if (event.key === 'Enter' && !event.shiftKey && !event.nativeEvent.isComposing) send(event)
        }}
      />
      <button type="submit" className="primary">
        Send
      </button>
    </form>
  )
}
