import type { Homes } from '../../../packages/cli/src/merge/changes.ts'
import type { Files } from '../../../packages/cli/src/template/template.ts'

/** The exports of the template's old modules that a package has, and that are called as they were. */
export const movedExports: Record<string, Record<string, string[]>> = {
  '@firesteel/app': {
    'src/erasers.ts': ['Eraser'],
    'src/rate-limits.ts': ['limit'],
    'src/stores/file-store.ts': ['openFileStore'],
  },
  '@firesteel/accounts': {
    'src/ways-in.ts': ['SecondStep', 'WayIn'],
    'src/features/accounts/addresses.ts': ['storedAddress'],
    'src/features/accounts/change-ways-in.ts': ['changeWaysIn'],
    'src/features/accounts/credentials.ts': ['Caller'],
    'src/features/accounts/limits.ts': ['byAccount', 'callerKey'],
    'src/features/accounts/mails.ts': ['canMail', 'mayMail', 'notify'],
    'src/features/accounts/queries.ts': ['addUser', 'findAccount', 'lockUser', 'updateUser'],
    'src/features/accounts/schema.ts': ['Name', 'User'],
    'src/features/accounts/sign-in.ts': ['Proof', 'signIn'],
    'src/features/accounts/tags.ts': ['credentialTag', 'tagsOf', 'userTag'],
  },
  '@firesteel/accounts/roles': {
    'src/features/teams/roles.ts': ['isAtLeast', 'Role', 'roles'],
  },
  '@firesteel/accounts/teams': {
    'src/features/teams/access.ts': ['Member', 'readableTeamMembers'],
    'src/features/teams/guards.ts': ['lockMember', 'teamMember'],
    'src/features/teams/membership.ts': ['memberTag'],
    'src/features/teams/queries.ts': ['addTeam', 'listTeams', 'membersOf', 'setRole'],
    'src/features/teams/rooms.ts': ['recordRoom', 'teamRoom'],
  },
  '@firesteel/files': {
    'src/features/files/back-to-page.ts': ['backToPage'],
    'src/features/files/jobs.ts': ['deleteStoredFiles'],
    'src/features/files/keep-files.ts': ['keepFiles', 'uploader'],
    'src/features/files/queries.ts': [
      'addFile',
      'bytesUsed',
      'deleteFile',
      'findFile',
      'listFiles',
      'moveFile',
    ],
    'src/features/files/quota.ts': ['FORM_ALLOWANCE', 'mayFit', 'noteProgress'],
    'src/features/files/schema.ts': ['FileFilter', 'FileInfo', 'FileList', 'FilePage'],
  },
}

/** These took other arguments in the first release, which is the one with no `src/ways-in.ts`. */
const changedSinceFirst = ['keepFiles', 'signIn']

/** Where the exports are now that a file had in the template `base`. */
export function homesOf(path: string, base: Files): Homes {
  return new Map(
    Object.entries(movedExports).flatMap(([home, modules]) =>
      (modules[path] ?? [])
        .filter((name) => base.has('src/ways-in.ts') || !changedSinceFirst.includes(name))
        .map((name) => [name, home] as const),
    ),
  )
}
