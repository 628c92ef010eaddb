import { defineRooms, errors, type RoomHubOptions, Rooms, room, roomHub, roomStream, router } from 'firesteel'
import { z } from 'zod'

export const Chat = defineRooms('chat', {
  event: z.object({ user: z.string(), text: z.string() }),
  member: z.object({ id: z.string() }),
  signal: z.object({ user: z.string() }),
})

/** A chat whose users name themselves in the path. Those in `banned` are refused. */
export function chatApp(options: RoomHubOptions = {}, roomOptions = {}) {
  const hub = roomHub(options)
  const banned = new Set(['banned'])
  const entrance = room(Chat, {
    publish: z.object({ text: z.string().min(1) }),
    signal: z.object({}),
    ...roomOptions,
  })
  const app = router()
    .state(Rooms, hub)
    .onStop(() => hub.close())
    .websocket('/:room/:user', { room: entrance }, ({ params: { room: name, user }, room }) =>
      banned.has(user)
        ? errors.forbidden('Not for you')
        : room.join(name, {
            member: { id: user },
            tags: [`user:${user}`],
            publish: ({ text }) => {
              if (text === 'crash') throw new Error('A secret fault')
              return text === 'rude' ? errors.forbidden('Be kind') : { user, text }
            },
            signal: () => ({ user }),
          }),
    )
    .get('/:room/:user/events', { feed: roomStream(Chat) }, ({ params, feed }) =>
      banned.has(params.user)
        ? errors.forbidden()
        : feed.follow(params.room, { tags: [`user:${params.user}`] }),
    )
  const chat = hub.of(Chat)
  const say = (count = 1, text = 'hello') =>
    Promise.all(Array.from({ length: count }, () => chat.publish('a', { user: 'server', text })))
  return { app, hub, chat, banned, say }
}

/** The same object, with some methods replaced. */
export function overriding<Target extends object>(target: Target, methods: Partial<Target>): Target {
  return new Proxy(target, { get: (_, name) => methods[name] ?? target[name]?.bind(target) })
}
