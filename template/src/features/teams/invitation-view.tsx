import { Link } from 'wouter'
import { navigate } from 'wouter/use-browser-location'
import { api } from '../../web/api.ts'
import type { PublicPageProps } from '../../web/page.ts'
import { appName } from '../../web/title.ts'
import { Form } from '../../web/ui/form.tsx'
import type { Onward } from '../accounts/entering.ts'
import { MailedLink, WrongAccount } from '../accounts/mailed-link.tsx'
import { mayRegister, RegistrationRule, usePolicy } from '../accounts/policy.tsx'
import { teamWords } from './words.ts'

/** An address with letters beyond ASCII has two spellings, so the server must judge those. */
const differ = (a: string, b: string): boolean => a !== b && !/\P{ASCII}/u.test(a + b)

export default function InvitationView({ user }: PublicPageProps) {
  return (
    <MailedLink
      check={(token) => api.post('/api/invitations/check', { json: { token } })}
      advice={
        <>
          If you have joined already, see <Link href="/teams">your {teamWords.many}</Link>. If not, ask for a
          new invitation.
        </>
      }
    >
      {({ team, inviter, role, email }, token) => (
        <div className="card single stack">
          <p>
            <strong>{inviter}</strong> has invited you to the {teamWords.one} <strong>{team}</strong> on{' '}
            {appName}, as {role === 'viewer' ? 'a' : 'an'} {role}.
          </p>
          {!user && <WaysIn token={token} email={email} />}
          {user && differ(user.email, email) && <WrongAccount wanted={email} current={user.email} />}
          {user && !differ(user.email, email) && (
            <Form
              label="Invitation"
              submit={`Join the ${teamWords.one}`}
              send={() => api.post('/api/invitations/accept', { json: { token } })}
              onSuccess={({ id }) => navigate(`/teams/${id}`, { replace: true })}
            >
              <p>Its members will see your name, and the address {email}.</p>
            </Form>
          )}
        </div>
      )}
    </MailedLink>
  )
}

function WaysIn(invitation: { token: string; email: string }) {
  const policy = usePolicy().data
  const onward: Onward = { next: `/invitation?token=${encodeURIComponent(invitation.token)}`, invitation }
  const isShut = policy && !mayRegister(policy, true)

  return (
    <>
      <p>
        To join, you need an account with the address {invitation.email}.{' '}
        {isShut && <RegistrationRule policy={policy} />}
      </p>
      <div className="actions">
        {!isShut && (
          <Link className="button primary" href="/register" state={onward}>
            Create an account
          </Link>
        )}
        <Link className="button" href="/sign-in" state={onward}>
          Sign in to join
        </Link>
      </div>
    </>
  )
}
