import { featureNames, folderOf } from '../../../packages/cli/src/template/features.ts'
import type { Choices } from '../../../packages/cli/src/template/origin.ts'
import type { Template } from '../../../packages/cli/src/template/template.ts'
import type { Edition } from '../kit.ts'
import { appTitle } from './app-name.ts'
import { planManifest } from './manifest.ts'
import { settingsFiles, translateCommands } from './package-manager.ts'

/** The workflow's tests run on SQLite. Of the hosted runners, only Linux has Docker for a second run. */
const postgresStep = `      - name: Test on PostgreSQL
        if: runner.os == 'Linux'
        run: docker compose up --detach --wait && npm test
        env:
          TEST_DATABASE_URL: postgres://app:app@127.0.0.1:5432/app
`

/** That of the template's biome.json. */
const LINE_WIDTH = 110

/** The Node.js for an app's image and workflow: its own, unless that gets no more security fixes. */
const maintainedNode = (node: number): number => ({ 20: 24, 21: 24, 23: 24, 25: 26 })[node] ?? node

/** Makes a title the default of `APP_NAME`. A line that grows too long is broken as the app's formatter would. */
function withAppName(config: string, title: string): string {
  return config.replace(/^( *)APP_NAME: .*'firesteel-app'.*/m, (line, indent) => {
    const named = line.replace('firesteel-app', title)
    return named.length <= LINE_WIDTH ? named : named.replace(/\.(?=\w+\()/g, `\n${indent}  .`)
  })
}

/**
 * An edition's template, fitted to an app's name, database and tools. Apps from the first release are rebuilt by
 * this too, so what it makes of that edition must never change: `e2e/upgrading-code.slow.ts` compares the two.
 */
export function fitTemplate(edition: Edition, choices: Choices, isFirstRelease = false): Template {
  const text = new Map(edition.text)
  const edit = (path: string, change: (text: string) => string): void => {
    text.set(path, change(text.get(path) ?? ''))
  }
  edit('package.json', (each) =>
    JSON.stringify(planManifest(each, choices, edition.tarballs, isFirstRelease)),
  )
  edit('README.md', (readme) => readme.replace(/^# .*/, () => `# ${choices.name}`))
  edit('src/web/index.html', (page) => page.replace('>firesteel-app<', `>${appTitle(choices.name)}<`))
  if (!isFirstRelease) edit('src/config.ts', (config) => withAppName(config, appTitle(choices.name)))
  if (choices.database === 'postgres' && !isFirstRelease) {
    edit('.github/workflows/ci.yml', (each) => each.replace(/^ *- run: npm test\n/m, `$&${postgresStep}`))
  }
  if (choices.packageManager === 'yarn' && !isFirstRelease) {
    for (const path of ['.gitignore', '.dockerignore'])
      edit(path, (each) => `${each}.yarn/install-state.gz\n`)
  }
  const node = isFirstRelease ? choices.node : maintainedNode(choices.node)
  for (const path of text.keys()) {
    if (!/\.md$|^Dockerfile$|\.ya?ml$|^\.env|\/(home\.tsx|seeds\.ts)$/.test(path)) continue
    edit(path, (each) => translateCommands(each, choices.packageManager, isFirstRelease))
    edit(path, (each) => each.replace(/\b(node:|node-version: )\d+/g, `$1${node}`))
  }
  text.delete('.npmrc')

  const paths = [...text.keys(), ...edition.binary.keys()]
  return {
    features: featureNames.filter((name) => paths.some((path) => path.startsWith(folderOf(name)))),
    peers: [...new Set(edition.tarballs.flatMap(({ peers }) => peers))],
    text: { ...Object.fromEntries(text), ...settingsFiles(choices, isFirstRelease) },
    binary: Object.fromEntries(
      [...edition.binary].map(([path, bytes]) => [path, Buffer.from(bytes).toString('base64')]),
    ),
  }
}
