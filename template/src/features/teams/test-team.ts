import { type Role, setRole } from '@firesteel/accounts/teams'
import type { startTestApp } from '../../test-app.ts'

type App = Awaited<ReturnType<typeof startTestApp>>
type Visitor = Awaited<ReturnType<App['signUp']>>

/** A new team for a test. `join` gives a new account that is in it. */
export async function startTeam({ signUp, services }: App, owner: Visitor) {
  const { id: teamId } = await owner.post('/api/teams', { json: { name: 'A team' } }).orThrow()
  async function join(role: Role) {
    const visitor = await signUp()
    await setRole(services.db, { teamId, userId: visitor.user.id }, role)
    return visitor
  }
  return { teamId, join }
}
