import type { ReactNode } from 'react'
import { Redirect } from 'wouter'
import { useHistoryState } from 'wouter/use-browser-location'
import { useSession } from '../../web/session.ts'
import { useTitle } from '../../web/title.ts'
import type { Onward } from './entering.ts'

/** The frame of the sign-in and register pages. Once signed in, people go on to the page they had asked for. */
export function Entrance({ title, children }: { title: string; children: ReactNode }) {
  const session = useSession()
  const onward = useHistoryState<Onward | null>()
  useTitle(title)

  if (session.status === 'signed-in') return <Redirect to={onward?.next ?? '/'} replace />

  return (
    <div className="narrow stack">
      <h1>{title}</h1>
      {children}
    </div>
  )
}
