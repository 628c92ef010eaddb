import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { log } from '@clack/prompts'
import { interrupted, runCommand } from '../../../packages/cli/src/install/run-command.ts'

/** Makes the app a repository and commits `paths`, unless it is part of one. The app works without one, so a failure only warns. */
export async function makeRepository(folder: string, paths: string[]): Promise<void> {
  const git = (...args: string[]) => runCommand('git', args, folder)
  const own = existsSync(join(folder, '.git'))
  if (own && (await git('rev-parse', '--verify', 'HEAD')).ok) {
    return log.info('The folder is a git repository already. The new files are yours to commit.')
  }
  const outer = own ? undefined : await git('rev-parse', '--show-toplevel')
  if (outer?.missing) return log.warn('git is not installed, so no repository was made.')
  // With a .git of its own, the outer repository's commits would hold none of the app. One that ignores it wants none.
  if (outer?.ok && !(await git('check-ignore', '--quiet', '--no-index', 'package.json')).ok) {
    return log.info(
      `The folder is in the git repository at ${outer.output}. The new files are yours to commit.`,
    )
  }

  const hasIdentity = (await git('-c', 'user.useConfigOnly=true', 'var', 'GIT_COMMITTER_IDENT')).ok
  const identity = hasIdentity
    ? []
    : ['-c', 'user.name=create-firesteel', '-c', 'user.email=create-firesteel@localhost']
  const branch = (await git('config', 'init.defaultBranch')).ok ? [] : ['-c', 'init.defaultBranch=main']
  const steps = [
    ...(own ? [] : [[...branch, 'init', '--quiet']]),
    // Forced, since a global ignore file may hide the tarballs, and a clone cannot be installed without them.
    ['add', '--force', '--', ...paths],
    [...identity, 'commit', '--quiet', '--message', 'Create the app with Firesteel', '--', ...paths],
  ]
  for (const step of steps) {
    const { ok, output } = await git(...step)
    if (interrupted.aborted) return
    if (!ok) return log.warn(`The first commit was not made. git said:\n${output}`)
  }
  log.success(
    `Made a git repository with a first commit${outer?.ok ? `, as the one at ${outer.output} ignores this folder` : ''}`,
  )
}
