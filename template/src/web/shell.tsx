import { useEffect, useRef } from 'react'
import { Route, Switch, useLocation } from 'wouter'
import { Proof } from '../features/accounts/proof.tsx'
import { Register } from '../features/accounts/register-page.tsx'
import { SignIn } from '../features/accounts/sign-in-page.tsx'
import { ErrorBoundary } from './error-boundary.tsx'
import { Header } from './header.tsx'
import { Home } from './home.tsx'
import { useKeepAlive, useLiveSession } from './live-session.ts'
import { NotFound } from './not-found.tsx'
import { fixedPartsFirst } from './page.ts'
import { PageFrame } from './page-frame.tsx'
import { pages } from './pages.ts'

export function Shell() {
  const [path] = useLocation()
  const main = useRef<HTMLElement>(null)
  const shownPath = useRef(path)
  useLiveSession()
  useKeepAlive()

  // No document loads between pages, so take keyboard and screen reader users to the new content.
  useEffect(() => {
    if (shownPath.current === path) return
    shownPath.current = path
    main.current?.focus({ preventScroll: true })
    window.scrollTo(0, 0)
  }, [path])

  return (
    <>
      <a className="skip-link" href="#content">
        Skip to content
      </a>
      <Header />
      <main id="content" ref={main} tabIndex={-1}>
        <ErrorBoundary key={path}>
          <Proof>
            <Switch>
              <Route path="/" component={Home} />
              <Route path="/sign-in" component={SignIn} />
              <Route path="/register" component={Register} />
              {pages.toSorted(fixedPartsFirst).map((page) => (
                <Route key={page.path} path={page.path}>
                  <PageFrame page={page} />
                </Route>
              ))}
              <Route component={NotFound} />
            </Switch>
          </Proof>
        </ErrorBoundary>
      </main>
    </>
  )
}
