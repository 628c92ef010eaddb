import { useRead } from '@firesteel/client/react'
import { Link, useLocation } from 'wouter'
import { api } from '../../web/api.ts'
import type { Page } from '../../web/page.ts'
import { capitalised } from '../../web/title.ts'
import { teamWords } from './words.ts'
import './teams.css'

/** Switches between teams, and links to each page at `/teams/:teamId/…`. The address alone says which team is shown. */
export default function TeamBar({ pages }: { pages: Page[] }) {
  const [path, navigate] = useLocation()
  const [, teamId, section = ''] = /^\/teams\/(\d+)(\/[^/]+)?/.exec(path) ?? []
  const teams = useRead(api, '/api/teams', { enabled: teamId !== undefined }).data?.items ?? []
  const team = teams.find(({ id }) => String(id) === teamId)
  if (!team) return null
  const own = pages.filter((page) => !page.unlisted && /^\/teams\/:teamId(\/[^/:]+)?$/.test(page.path))

  return (
    <nav className="team-bar" aria-label={capitalised(teamWords.one)}>
      <select
        aria-label={`Switch ${teamWords.one}`}
        value={team.id}
        onChange={(event) => navigate(`/teams/${event.target.value}${section}`)}
      >
        {teams.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
      {own.map((page) => (
        <Link
          key={page.path}
          href={page.path.replace(':teamId', String(team.id))}
          aria-current={page.path === `/teams/:teamId${section}` ? 'page' : undefined}
        >
          {page.title}
        </Link>
      ))}
    </nav>
  )
}
