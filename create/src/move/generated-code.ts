import { createHash } from 'node:crypto'
import type { AppFiles } from '../../../packages/cli/src/merge/app-files.ts'
import type { Changes } from '../../../packages/cli/src/merge/changes.ts'
import { plain } from './old-lists.ts'

const teamFiles = 'src/resources/team-files.ts'

/** The SHA-256 of that file as `generate resource` wrote it, in any style. */
const generatedTeamFiles = 'd443e4095cc268bbfc23675725b4131e4d862279576b835efd71bdabe083b2ee'

const teamFilesExports = "export { handOver, keeperOf, teamFiles } from '@firesteel/files/teams'\n"

/** Moves the generated code that a package now has, and says what the user should know of the rest. */
export function moveGeneratedCode(app: AppFiles, changes: Changes): string[] {
  const notices: string[] = []
  const own = app.text(teamFiles)
  if (own !== undefined && createHash('sha256').update(plain(own)).digest('hex') === generatedTeamFiles) {
    const note = 'its code has moved to @firesteel/files/teams'
    changes.set(teamFiles, { action: 'update', content: teamFilesExports, isComposed: true, note })
  } else if (own !== undefined) {
    notices.push(
      `You edited ${teamFiles}, so it stays as it is. Its handOver does not keep to STORAGE_QUOTA, as the package's does. To use that, replace its code with:\n  ${teamFilesExports.trim()}`,
    )
  }
  if (app.text('src/features/users/routes.ts')?.includes('readableUsers')) {
    notices.push(
      "GET /api/users still gives every account's name to anyone who registers, unless you have narrowed it. To restrict it, add a condition on the caller to the queries in src/features/users/routes.ts, such as sharing a team. Narrow readableUsers in access.ts too if rows must not refer to anyone else.",
    )
  }
  return notices
}
