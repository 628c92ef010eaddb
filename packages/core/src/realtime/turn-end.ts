/** Something that gathers output during a turn of the event loop. */
export interface Flushable {
  flush(): void
}

let rooms: Flushable[] = []
let links: Flushable[] = []
let isScheduled = false

/** Rooms go first, so that a socket's own frames and its room's leave in one write. */
function flushAll(): void {
  for (const room of rooms) room.flush()
  const due = links
  rooms = []
  links = []
  isScheduled = false
  for (const link of due) link.flush()
}

/** Flushes `item` when this turn of the event loop ends. */
export function atTurnEnd(stage: 'room' | 'link', item: Flushable): void {
  if (stage === 'room') rooms.push(item)
  else links.push(item)
  if (isScheduled) return
  isScheduled = true
  setImmediate(flushAll)
}
