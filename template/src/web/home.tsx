import { Link } from 'wouter'
import { mayRegister, RegistrationRule, usePolicy } from '../features/accounts/policy.tsx'
import { isListed } from './page.ts'
import { pages } from './pages.ts'
import { useSession } from './session.ts'
import { appName, useTitle } from './title.ts'

/** Visitors to a build are not told what to edit. */
const { DEV } = import.meta.env

export function Home() {
  const session = useSession()
  const policy = usePolicy().data
  useTitle()

  return (
    <>
      <div className="hero">
        <h1>
          {session.status === 'signed-in'
            ? `Welcome, ${session.user.name}`
            : DEV
              ? 'Your app is running'
              : appName}
        </h1>
        {DEV && (
          <p>
            Every page here is plain code in your project. Start with <code>src/web/home.tsx</code>: save it,
            and this page changes.
          </p>
        )}
        <div className="actions">
          {session.status === 'signed-out' &&
            policy &&
            (mayRegister(policy) ? (
              <Link className="button primary" href="/register">
                Create an account
              </Link>
            ) : (
              <p>
                <RegistrationRule policy={policy} />
              </p>
            ))}
          {DEV && (
            <a className="button" href="/docs">
              Browse the API
            </a>
          )}
        </div>
      </div>

      <section aria-labelledby="contents">
        <h2 id="contents">What is inside</h2>
        <ul className="tiles">
          {pages.filter(isListed).map((page) => (
            <li key={page.path} className="card">
              <h3>
                <Link href={page.path}>{page.title}</Link>
              </h3>
              <p>{page.description}</p>
              {DEV && page.editFirst && (
                <p className="detail">
                  Edit first: <code>{page.editFirst}</code>
                </p>
              )}
            </li>
          ))}
        </ul>
      </section>

      {DEV && (
        <section aria-labelledby="next-steps">
          <h2 id="next-steps">Make it yours</h2>
          <dl className="card steps">
            <dt>Add a table, its routes, a page and tests</dt>
            <dd>
              <code>npm run firesteel -- generate resource note title:string</code>
            </dd>
            <dt>See how the routes fit together</dt>
            <dd>
              <code>src/app.ts</code>
            </dd>
            <dt>Change the colours</dt>
            <dd>
              <code>src/web/styles/theme.css</code>
            </dd>
          </dl>
        </section>
      )}
    </>
  )
}
