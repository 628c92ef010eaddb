import { Link } from 'wouter'
import { useTitle } from './title.ts'

export function NotFound() {
  useTitle('Page not found')

  return (
    <div className="hero">
      <h1>Page not found</h1>
      <p>There is nothing at this address. It may have moved, or the link may have a typing mistake.</p>
      <Link className="button primary" href="/">
        Go to the home page
      </Link>
    </div>
  )
}
