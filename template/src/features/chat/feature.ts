import { feature } from '@firesteel/app'
import { router } from 'firesteel'
import { createChat, liveChat } from './migration.ts'
import { eraseMessages } from './rooms.ts'
import { chat } from './routes.ts'
import { seedChat } from './seed.ts'

export const chatFeature = feature({
  name: 'chat',
  routes: (services) => router().nest('/api/chat', chat(services)),
  migrations: [createChat, liveChat],
  seeds: [seedChat],
  erasers: [eraseMessages],
  erasure: { goes: ['The text of your chat messages'], stays: ['The chat rooms that you made'] },
})
