import { resolve } from 'node:path'
import { log, outro } from '@clack/prompts'
import type { Flags } from './ask/flags.ts'
import { isApp, packageManagerOf, requireManifest } from './existing-app.ts'
import type { Kit } from './kit.ts'
import { planUpgrade } from './plan/plan-upgrade.ts'
import { Refusal } from './refusal.ts'
import { install } from './run/install.ts'
import { cdTo, notInstalled, showCommands, startApp } from './run/next-steps.ts'
import { writeUpgrade } from './write/write-upgrade.ts'

/** Swaps an app's tarballs for the kit's, and touches none of its code. */
export async function upgradeApp(kit: Kit, { given, dryRun }: Flags): Promise<void> {
  const { directory = '.' } = given
  if (!requireManifest(directory) || !isApp(directory)) {
    throw new Refusal(
      `${resolve(directory)} is not a Firesteel app: it has no package.json that depends on firesteel. Name the app's directory before --upgrade.`,
    )
  }
  const manager = given.packageManager ?? packageManagerOf(directory)
  const upgrade = planUpgrade(kit, directory)
  const changes = [
    ...[...upgrade.write.keys()].map((path) => `write  ${path}`),
    ...upgrade.remove.map((path) => `remove ${path}`),
  ]
  if (changes.length === 0) log.info(`The app has the packages of Firesteel ${kit.version} already.`)
  else log.info(changes.join('\n'))
  if (dryRun) return outro('Nothing was written.')

  if (changes.length > 0) {
    writeUpgrade(directory, upgrade)
    if (given.install === false) showCommands('Next steps', [...cdTo(directory), `${manager} install`])
    else if (!(await install(directory, manager))) throw notInstalled(directory, manager)
  }
  if (given.start) await startApp(directory, manager)
  else
    outro(
      changes.length > 0
        ? `Upgraded to Firesteel ${kit.version}. Run the tests, then commit.`
        : 'Nothing to do.',
    )
}
