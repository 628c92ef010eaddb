import type { Caller } from './credentials.ts'

// Sockets and event streams outlast the request that opened them. Tags let a sign-out find and close them.

export const userTag = (id: number): string => `user:${id}`

export const credentialTag = (id: number): string => `credential:${id}`

export const tagsOf = ({ user, credentialId }: Caller): string[] => [
  userTag(user.id),
  credentialTag(credentialId),
]
