// Each paragraph that starts with "error:" must fail to compile with those words. The others must compile.
import { createClient, joinRoom, openEvents, openSocket } from '@firesteel/client'
import { defineRooms, reply, room, roomStream, router, socket } from 'firesteel'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'

const Said = z.object({ text: z.string() })
const Chat = defineRooms('chat', { event: Said.extend({ at: z.date() }), member: z.object({ id: z.int() }) })
async function* ticks() {
  yield { event: 'tick' as const, data: { at: new Date() } }
  yield { data: 1 }
  yield { comment: 'still here' }
}
const app = router()
  .websocket('/plain', ({ socket }) => socket.each((message) => socket.send(message)))
  .websocket('/length', { socket: socket({ receive: Said, send: z.int() }) }, ({ socket }) =>
    socket.each(({ text }) => socket.send(text.length)),
  )
  .websocket('/rooms/:name', { room: room(Chat, { publish: Said }) }, ({ params, room }) =>
    room.join(params.name, { member: { id: 1 }, publish: ({ text }) => ({ text, at: new Date() }) }),
  )
  .get('/feed', { feed: roomStream(Chat) }, ({ feed }) => feed.follow('main'))
  .get('/ticks', () => reply.events(ticks))
  .get('/page', () => 'text')
const api = createClient<typeof app>()
type Message = { text: string; at: string }

const chat = joinRoom(api, '/rooms/:name', { params: { name: 'a' } })
expectTypeOf(chat.getSnapshot().events[0]?.data).toEqualTypeOf<Message | undefined>()
for await (const length of await openSocket(api, '/length')) expectTypeOf(length).toEqualTypeOf<number>()
for await (const raw of await openSocket(api, '/plain')) expectTypeOf(raw).toExtend<string | Uint8Array>()
for await (const each of openEvents(api, '/feed')) {
  if (each.event === 'message') expectTypeOf(each.data).toEqualTypeOf<Message>()
}
for await (const each of openEvents(api, '/ticks')) {
  if (each.event === 'tick') expectTypeOf(each.data.at).toEqualTypeOf<string>()
  else expectTypeOf(each.data).toEqualTypeOf<number>()
}

// error: Type 'number' is not assignable to type 'string'
chat.publish({ text: 1 })

// error: Argument of type '"/length"' is not assignable
joinRoom(api, '/length', { params: { name: 'a' } })

// error: Argument of type '"/page"' is not assignable
openEvents(api, '/page')

// error: Property 'publish' is missing
router().websocket('/', { room: room(Chat, { publish: Said }) }, ({ room }) => room.join('a', { sender: 1 }))

// error: Argument of type 'string' is not assignable to parameter of type 'number'
router().websocket('/', { socket: socket({ send: z.int() }) }, ({ socket }) => socket.send('text'))
