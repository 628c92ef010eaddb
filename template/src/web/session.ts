import { useSyncExternalStore } from 'react'
import type { User } from './api.ts'

export type Session =
  | { status: 'loading' }
  | { status: 'unknown'; message: string }
  | { status: 'signed-out' }
  | { status: 'signed-in'; user: User }

let session: Session = { status: 'loading' }
const listeners = new Set<() => void>()

function subscribe(listener: () => void): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}

export function setSession(next: Session): void {
  session = next
  for (const listener of listeners) listener()
}

export function useSession(): Session {
  return useSyncExternalStore(subscribe, () => session)
}
