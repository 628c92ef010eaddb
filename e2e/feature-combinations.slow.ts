import { expect, test } from 'vitest'
import { featureNames } from '../packages/cli/src/template/features.ts'
import { scaffoldApp } from './support/apps.ts'
import { filesOf } from './support/folders.ts'

/** What would give a feature away, beyond its folder's name. */
const traces = {
  tasks: /\/api\/tasks|\btasks\/|['"`]\/tasks\b|TaskTables/,
  files: /\/api\/files|features\/files|@firesteel\/files|['"`]\/files\b|FileTables|FILE_QUOTA/,
  chat: /\bchat\b/i,
  passkeys: /passkey|webauthn/i,
  oauth: /oauth|oidc|openid|_CLIENT_/i,
  telemetry: /telemetry|OTEL_/i,
  'two-factor': /two-?factor|otpauth|uqr/i,
}

/** A reset's page and mail say what it removes, whichever ways in the app has or is given later. */
const resetWording = /^src\/features\/accounts\/(link-views\.tsx|mails\.ts): .*\bpasskeys?\b.* linked /

// Pairwise: each feature is in a different three of five apps, so any two meet together and each without the
// other. The app with none has neither. The default app and the one with all are tested elsewhere.
const threes = ['012', '034', '134', '014', '023', '124', '234', '013', '024', '123']
const combinations = [
  'none',
  ...[...'01234'].map((app) => featureNames.filter((_, at) => threes[at].includes(app)).join()),
]

test.each(combinations)(
  'an app with %s passes check, test and build, and has no trace of the rest',
  async (features) => {
    const app = await scaffoldApp('--features', features)
    const paths = filesOf(app.folder)
    for (const name of featureNames) {
      const trace = traces[name] ?? new RegExp(`features/${name}\\b`)
      const isChosen = features.split(',').includes(name)
      const own = paths.filter((path) => path.includes(`/${name}/`) || path === `e2e/${name}.spec.ts`)
      expect(own.length > 0).toBe(isChosen)
      if (isChosen) continue
      const lines = paths
        .filter((path) => !/\.(tgz|br)$/.test(path))
        .flatMap((path) =>
          app
            .read(path)
            .split('\n')
            .map((line) => `${path}: ${line}`),
        )
      expect.soft(lines.filter((line) => trace.test(line) && !resetWording.test(line))).toEqual([])
    }
    await app.run('check')
    await app.exec('node_modules/.bin/biome', ['check', '--error-on-warnings'])
    expect(await app.unitTests()).toBeGreaterThan(2)
    await app.run('build')
  },
)
