import { resolve } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { log, outro } from '@clack/prompts'
import type { PackageManager } from '../../packages/cli/src/install/package-manager.ts'
import { AppFiles } from '../../packages/cli/src/merge/app-files.ts'
import { applyMerge } from '../../packages/cli/src/merge/apply-merge.ts'
import { describeChanges, describeConflicts } from '../../packages/cli/src/merge/changes.ts'
import { requireCommitted } from '../../packages/cli/src/merge/git.ts'
import { stemOf } from '../../packages/cli/src/merge/manifest.ts'
import { planMerge, requireSettled } from '../../packages/cli/src/merge/plan-merge.ts'
import { originFiles } from '../../packages/cli/src/template/origin.ts'
import type { Flags } from './ask/flags.ts'
import type { Kit } from './kit.ts'
import { needsMove, planMove } from './move/plan-move.ts'
import { easeNewRules } from './move/stricter-rules.ts'
import { tarballsFor } from './plan/plan-app.ts'
import { planCode } from './plan/plan-code.ts'
import { describeWrites, planUpgrade } from './plan/plan-upgrade.ts'
import { Refusal } from './refusal.ts'
import { install } from './run/install.ts'
import { cdTo, notInstalled, showCommands, startApp } from './run/next-steps.ts'

/** Swaps an app's tarballs, and merges into its code what has changed in the template since it got that. */
export async function upgradeCode(
  kit: Kit,
  { given, dryRun }: Flags,
  directory: string,
  manager: PackageManager,
): Promise<void> {
  const upgrade = planUpgrade(kit, directory)
  const app = new AppFiles(directory, new Map(upgrade.write))
  const code = planCode(kit, app)
  if (!code) {
    throw new Refusal(
      `${resolve(directory)} has next to none of the template's files, so there is nothing to merge into. Leave out --code to upgrade its packages.`,
    )
  }
  const { from, to, base, wanted } = code
  requireSettled(app, from.template)
  const tarballs = (): string[] =>
    [...app.list('vendor').map((file) => `vendor/${file}`), ...upgrade.write.keys()]
      .filter((path) => path.endsWith('.tgz') && !upgrade.remove.includes(path))
      .map((path) => path.slice('vendor/'.length))
  const earlier = tarballsFor(kit, from.template)
  for (const each of tarballsFor(kit, to.template)) {
    const isKnown = earlier.includes(each) || tarballs().some((file) => stemOf(file) === stemOf(each.file))
    if (!isKnown) upgrade.write.set(`vendor/${each.file}`, each.bytes)
  }
  if (!code.isRecorded || !isDeepStrictEqual(from, to)) {
    for (const [path, content] of originFiles(to)) upgrade.write.set(path, app.encode(path, content))
  }

  if (upgrade.write.size > 0) {
    if (!dryRun) await requireCommitted(directory)
    if (!code.isRecorded)
      log.info('The app has no record of its template, so it is taken to be from the first release.')
    const { changes, notices } = needsMove(base, wanted)
      ? await planMove(app, base, wanted, tarballs())
      : { changes: await planMerge(app, base, wanted, tarballs()), notices: [] }
    const toKnow = [...notices, ...easeNewRules(changes, base)]
    const conflicts = describeConflicts(changes)
    log.info(describeWrites(upgrade))
    if (changes.size > 0) log.info(describeChanges(changes))
    for (const notice of toKnow) log.warn(notice)
    if (dryRun) {
      if (conflicts) throw new Refusal(`${conflicts}\nThis was a dry run: nothing was written.`)
      return outro('Nothing was written.')
    }
    const packages = await applyMerge(app, changes, {
      also: upgrade,
      install: given.install === false ? undefined : () => install(directory, manager),
      say: log.warn,
    })
    if (conflicts) {
      const first = packages === 'installed' ? '' : `run ${manager} install and `
      throw new Refusal(`${conflicts}\nAll else is upgraded. Afterwards ${first}run the tests, then commit.`)
    }
    if (packages === 'failed') throw notInstalled(directory, manager)
    if (packages === 'due') showCommands('Next steps', [...cdTo(directory), `${manager} install`])
  } else log.info(`The app has the packages and the code of Firesteel ${kit.version} already.`)

  if (given.start && !dryRun) await startApp(directory, manager)
  else if (upgrade.write.size === 0) outro('Nothing to do.')
  else outro(`Upgraded to Firesteel ${kit.version}. Read the diff, run the tests, then commit.`)
}
