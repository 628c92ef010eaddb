import { Suspense, useState } from 'react'
import { Redirect } from 'wouter'
import { fullAddress } from '../features/accounts/entering.ts'
import { VerifiedOnly } from '../features/accounts/verifying.tsx'
import { loadSession } from './api.ts'
import { type Page, paramOf } from './page.ts'
import { useSession } from './session.ts'
import { useTitle } from './title.ts'
import { Loading, Problem } from './ui/status.tsx'

/** Shows a page under its heading, by way of the sign-in page unless it is public. The routes guard the data. */
export function PageFrame({ page }: { page: Page }) {
  const session = useSession()
  const [address] = useState(location.pathname)
  useTitle(page.title)

  if (session.status === 'signed-out' && !page.public) {
    // The way back is kept in the history entry, where no link from another site can set it.
    return <Redirect to="/sign-in" replace state={{ next: fullAddress() }} />
  }
  const user = session.status === 'signed-in' ? session.user : undefined
  const param = (name: string) => paramOf(page, address, name)

  return (
    <>
      <div className="page-heading">
        <h1>{page.title}</h1>
        {page.description && <p>{page.description}</p>}
      </div>
      {session.status === 'loading' && <Loading />}
      {session.status === 'unknown' && <Problem message={session.message} onRetry={loadSession} />}
      <Suspense key={user?.id} fallback={<Loading />}>
        {page.public
          ? session.status !== 'loading' && <page.component user={user} param={param} />
          : user &&
            (page.path === '/account' ? (
              <page.component user={user} param={param} />
            ) : (
              <VerifiedOnly user={user}>
                <page.component user={user} param={param} />
              </VerifiedOnly>
            ))}
      </Suspense>
    </>
  )
}
