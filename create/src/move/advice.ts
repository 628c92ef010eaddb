const accounts = 'src/features/accounts/feature.ts'
const teams = 'src/features/teams/feature.ts'

const oneRoute =
  'To replace or turn off one route, put .without(method, path) after mount(features, services) in src/app.ts, and add your own.'

const ownFields = (of: string, file: string): string =>
  `Columns of your own on ${of} go in the option fields in ${file}, with a migration of your own that adds them.`

const lists = (file: string, folder: string): string =>
  `Entries of your own go in ${folder}, where the upgrade has put those that it found. Change or remove one of the template's in the ${file} of its feature.`

/** By a path under `src/` without its ending. The first that matches holds. */
const advice: [RegExp, string][] = [
  [/^config$/, 'To change one of storeSettings, put your own line for it after them.'],
  [/^app$/, `Routes of your own can stay here. ${oneRoute}`],
  [
    /^(db\/(schema|migrations|seeds)|jobs|erasers|ways-in)$/,
    lists('feature.ts', 'src/features/app/feature.ts'),
  ],
  [
    /^web\/(pages|parts)$/,
    `${lists('page.tsx', 'src/features/app/page.tsx')} Features are ordered in src/web/features.ts.`,
  ],
  [
    /^(services|rate-limits|stores\/.*)$/,
    'Stores are opened from the settings by openStores of @firesteel/app. To add a service or replace a store, put it in what openServices gives in src/services.ts.',
  ],

  [
    /^features\/accounts\/mails$/,
    'The wording of each mail goes in mails, in src/features/accounts/mails.ts.',
  ],
  [
    /^features\/accounts\/(schema|migration)$/,
    `${ownFields('users', accounts)} A check of your own on a new account goes in its hook onCreate.`,
  ],
  [
    /^features\/accounts\/queries$/,
    `${ownFields('users', accounts)} Work on a new account goes in its hook onCreate, and other queries in a file of your own.`,
  ],
  [
    /^features\/accounts\/(routes|addresses)$/,
    `Who may register is the option registration in ${accounts}, more to ask of them is fields, and work on a new account is the hook onCreate. ${oneRoute}`,
  ],
  [
    /^features\/accounts\/(erasure|own-account-routes)$/,
    `Work on a deleted account goes in the hook onDelete in ${accounts}, or in the erasers of a feature. More that people may change is the option fields. ${oneRoute}`,
  ],
  [
    /^features\/accounts\/(guards|tags)$/,
    'Build a guard of your own on caller or currentUser, in src/features/accounts/guards.ts.',
  ],
  [/^features\/accounts\/limits$/, 'Add a limit of your own in src/app.ts, with limit of @firesteel/app.'],
  [
    /^features\/accounts\/(credentials|sign-in|passwords|known-browser|jobs)$/,
    `The rules of signing in are options in ${accounts}, such as idleTimeout and mailNewDevices. Another method or step goes in the waysIn or secondSteps of a feature, and ends in signIn of @firesteel/accounts.`,
  ],

  [
    /^features\/teams\/(invitations|invitation-routes)$/,
    `An invitation's wording is the option invitation in ${teams}, and its limits are limitInvitations. ${oneRoute}`,
  ],
  [
    /^features\/teams\/(schema|migration|queries)$/,
    `${ownFields('teams', teams)} Work on a new team goes in its hook onCreate.`,
  ],
  [
    /^features\/teams\/(routes|erasure|jobs)$/,
    `Work on a new or deleted team goes in the hooks onCreate and onDelete in ${teams}, and what a team is called in words.ts. ${oneRoute}`,
  ],
  [
    /^features\/teams\/(access|guards|roles|rooms)$/,
    'The roles are fixed. Build a guard or a query of your own on teamMember of @firesteel/accounts/teams, in a file of your own.',
  ],

  [/^features\/oauth\/providers$/, 'Each provider is a row in src/features/oauth/feature.ts.'],
  [
    /^features\/oauth\/entering$/,
    `Who may register is the option registration in ${accounts}, and work on a new account is the hook onCreate.`,
  ],

  [
    /^features\/files\/(quota|jobs|migration|queries)$/,
    'Quotas are the settings FILE_QUOTA and STORAGE_QUOTA. Jobs and migrations of your own go in src/features/app/feature.ts, and queries in a file of your own.',
  ],
  [
    /^features\/files\/(schema|keep-files|resumable|routes|plain-form|back-to-page|send-file|upload-queue)$/,
    'What may be uploaded is set in schema.ts and limits.ts in src/features/files, and the routes there and the options in upload-queue.ts are yours to change.',
  ],

  [
    /^features\/(accounts|teams|passkeys|oauth|two-factor)\/(?!(seed|entering|visit|ask-browser|test-.*)$)[\w-]+$/,
    oneRoute,
  ],
]

/** Which option or hook takes an edit to a file, if that file's code has moved to a package or a feature. */
export function adviceFor(path: string): string | undefined {
  const name = /^src\/(.+)\.ts$/.exec(path)?.[1] ?? ''
  return advice.find(([pattern]) => pattern.test(name))?.[1]
}
