import type { Caller } from './credentials.ts'

// Sockets, event streams and uploads go on long after their guard has run. Tags let a sign-out close them.

export const userTag = (id: number): string => `user:${id}`

export const credentialTag = (id: number): string => `credential:${id}`

export const tagsOf = ({ user, credentialId }: Caller): string[] => [
  userTag(user.id),
  credentialTag(credentialId),
]
