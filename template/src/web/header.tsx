import { Link, useLocation } from 'wouter'
import { useHistoryState, useLocationProperty } from 'wouter/use-browser-location'
import { fullAddress, type Onward } from '../features/accounts/entering.ts'
import { SignOut } from '../features/accounts/sign-out.tsx'
import { isListed } from './page.ts'
import { pages } from './pages.ts'
import { useSession } from './session.ts'
import { appName } from './title.ts'
import { Parts, useParts } from './ui/parts.tsx'

/** On a phone the links scroll sideways, and the current one must not be out of sight. */
function reveal(link: HTMLElement | null): void {
  const nav = link?.parentElement
  if (nav) nav.scrollLeft = link.offsetLeft + (link.offsetWidth - nav.offsetWidth) / 2
}

export function Header() {
  const [path] = useLocation()
  const session = useSession()
  const headerParts = useParts((feature) => feature.headerParts)
  const address = useLocationProperty(fullAddress)
  const { next, invitation } = useHistoryState<Onward | null>() ?? {}
  const isStep =
    path === '/register' || pages.some((page) => page.isStep && path.startsWith(page.path.replace(/:.*/, '')))

  return (
    <>
      <header className="site-header">
        <Link className="brand" href="/">
          <img src="/icon.svg" alt="" width={26} height={26} />
          {appName}
        </Link>
        <nav aria-label="Main">
          {pages.filter(isListed).map((page) => {
            const current = page.path === path ? 'page' : path.startsWith(`${page.path}/`) || undefined
            return (
              <Link key={page.path} href={page.path} aria-current={current} ref={current && reveal}>
                {page.title}
              </Link>
            )
          })}
        </nav>
        <div className="session">
          {session.status === 'signed-in' && <SignOut user={session.user} />}
          {session.status === 'signed-out' && path !== '/sign-in' && (
            <Link
              className="button"
              href="/sign-in"
              state={{ next: next ?? (isStep ? '/' : address), invitation }}
            >
              Sign in
            </Link>
          )}
        </div>
      </header>
      {session.status === 'signed-in' && <Parts key={session.user.id} list={headerParts} props={{ pages }} />}
    </>
  )
}
