import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { run, runTool, script } from './steps/run.js'
import { beginPreparing, runSteps, vitest } from './steps/test-steps.js'
import { libraries, root } from './steps/workspace.js'

const node = (/** @type {string[]} */ ...args) => run(args.join(' '), process.execPath, args)
const lint = (/** @type {string} */ cwd) =>
  runTool('@biomejs/biome', ['check', '--error-on-warnings'], { cwd })

// One more than the cores, since many tests wait for a server or a timer.
const unitTests = (/** @type {string[]} */ folders) =>
  vitest(['--maxWorkers', `${Math.min(availableParallelism() + 1, 8)}`, ...folders])

const inPackages = (/** @type {string[]} */ names) => names.map((name) => `packages/${name}/`)
// These fill the other core while SQLite is compiled.
const early = ['headers', 'core/src', 'redis', 's3']
const withoutSqlite = [...inPackages(early), 'create/', 'scripts/']
const withSqlite = inPackages(
  libraries.map((name) => (name === 'core' ? 'core/test' : name)).filter((name) => !early.includes(name)),
)

await script(async () => {
  const sqlite = await beginPreparing()
  const filters = process.argv.slice(2)
  if (filters.length > 0) return sqlite().then(() => vitest(filters))
  // Before anything slow, so that a missing browser is told at once.
  node('scripts/browser.js')
  await runSteps({
    lint: () => lint(root),
    "the template's lint": () => lint(join(root, 'template')),
    types() {
      for (const project of ['.', 'scripts', 'e2e', 'template']) runTool('typescript', ['-p', project])
    },
    "the docs' examples and links": () => node('scripts/docs.js'),
    'the listing of the public API': () => node('scripts/api.js', '--check'),
    'unit tests that need no database': () => unitTests(withoutSqlite),
    'the SQLite driver': sqlite,
    'the other unit tests': () => unitTests(withSqlite),
    'the generator, and a scaffolded app': () => vitest(['--config', 'e2e/vitest.config.ts']),
  })
})
