import { type ReactNode, useEffect, useEffectEvent, useState } from 'react'
import { navigate } from 'wouter/use-browser-location'
import { signInAgain } from '../../web/api.ts'
import { Form } from '../../web/ui/form.tsx'
import type { Outcome } from '../../web/ui/outcome.ts'
import { Loading, Problem } from '../../web/ui/status.tsx'
import { fullAddress } from './entering.ts'

interface MailedLinkProps<Data> {
  /** Asks the server what the link is for, without using it up. */
  check: (token: string) => Promise<Outcome<Data>>
  /** What to do about a link that no longer works. */
  advice: ReactNode
  /** Where signing in leads from this page. By default, back to the link. */
  next?: string
  children: (link: Data, token: string) => ReactNode
}

/** The frame of a page that a mail links to. It says at once if the link is dead. */
export function MailedLink<Data>({ check, advice, next, children }: MailedLinkProps<Data>) {
  const [token] = useState<string>(
    () => new URLSearchParams(location.search).get('token') ?? history.state?.token ?? '',
  )
  const [result, setResult] = useState<Outcome<Data>>()
  const ask = async () => setResult(await check(token))

  const open = useEffectEvent(() => {
    // The secret moves from the address bar to the history entry, where a reload still finds it.
    if (location.search)
      navigate(location.pathname, { replace: true, state: { token, next: next ?? fullAddress() } })
    void ask()
  })
  useEffect(() => open(), [])

  if (!result) return <Loading />
  if (result.ok) return children(result.data, token)
  if (token && result.error.error_code !== 'BAD_LINK')
    return <Problem message={result.error.message} onRetry={ask} />
  return (
    <div className="card single stack">
      <Problem
        message={
          token
            ? 'This link has expired, or has been used.'
            : 'This address is incomplete. Open the link in the mail again.'
        }
      />
      <p>{advice}</p>
    </div>
  )
}

/** For a link that was opened in the wrong account. The page then offers to sign in. */
export function WrongAccount({ wanted, current }: { wanted: string; current: string }) {
  return (
    <Form label="Wrong account" submit="Use another account" quiet send={signInAgain}>
      <p>
        This link is for {wanted}, but you are signed in as {current}.
      </p>
    </Form>
  )
}
