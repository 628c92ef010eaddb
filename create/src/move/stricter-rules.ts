import type { Changes } from '../../../packages/cli/src/merge/changes.ts'
import type { Files } from '../../../packages/cli/src/template/template.ts'

const accounts = 'src/features/accounts/feature.ts'

/** Options that are on in a new app. One that `refuses` calls which work today comes to an older app turned off. */
const rules = [
  {
    file: accounts,
    name: 'refuseCommonPasswords',
    refuses: true,
    does: 'refuses a new password that is among the commonest',
  },
  {
    file: accounts,
    name: 'idleTimeout',
    refuses: true,
    does: 'ends a sign-in that is not used for 4 hours, or 7 days if remembered',
  },
  {
    file: accounts,
    name: 'limitStorage',
    refuses: true,
    does: 'bounds all that an account and its teams store by STORAGE_QUOTA',
  },
  {
    file: accounts,
    name: 'mailNewDevices',
    refuses: false,
    does: 'mails the owner at a sign-in from a new device',
  },
  {
    file: accounts,
    name: 'secureCookies',
    refuses: false,
    does: 'marks cookies Secure whenever APP_URL is https',
  },
  {
    file: 'src/features/teams/feature.ts',
    name: 'limitInvitations',
    refuses: false,
    does: 'lets only a verified address invite, and only so often',
  },
]

/**
 * Turns off the rules that are new to an app and would refuse its callers, and names every new one. The record has
 * them on, so a later merge takes `false` for the user's own choice, and keeps it.
 */
export function easeNewRules(changes: Changes, base: Files): string[] {
  const [off, on]: [string[], string[]] = [[], []]
  for (const { file, name, refuses, does } of rules) {
    const [change, line] = [changes.get(file), new RegExp(`^(\\s*${name}: )true\\b`, 'm')]
    if (typeof change?.content !== 'string' || !line.test(change.content) || line.test(`${base.get(file)}`))
      continue
    if (refuses) change.content = change.content.replace(line, '$1false')
    ;(refuses ? off : on).push(`\n  ${name} in ${file}: ${does}`)
  }
  return [
    off.length > 0 &&
      `These new rules are left off, as they would refuse calls that work today. Set each to true to turn it on:${off.join('')}`,
    on.length > 0 && `These new rules are on:${on.join('')}`,
  ].filter((notice) => notice !== false)
}
