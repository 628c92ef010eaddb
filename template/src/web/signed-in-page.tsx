import { Suspense } from 'react'
import { Redirect } from 'wouter'
import { loadSession } from './api.ts'
import type { Page } from './page.ts'
import { useSession } from './session.ts'
import { useTitle } from './title.ts'
import { Loading, Problem } from './ui/status.tsx'

/** Shows a page under its heading, by way of the sign-in page if need be. The routes guard the data. */
export function SignedInPage({ page }: { page: Page }) {
  const session = useSession()
  useTitle(page.title)

  if (session.status === 'signed-out') {
    // The way back is kept in the history entry, where no link from another site can set it.
    return <Redirect to="/sign-in" replace state={{ next: location.pathname + location.search }} />
  }

  return (
    <>
      <div className="page-heading">
        <h1>{page.title}</h1>
        <p>{page.description}</p>
      </div>
      {session.status === 'loading' && <Loading />}
      {session.status === 'unknown' && <Problem message={session.message} onRetry={loadSession} />}
      {session.status === 'signed-in' && (
        <Suspense fallback={<Loading />}>
          <page.component key={session.user.id} user={session.user} />
        </Suspense>
      )}
    </>
  )
}
