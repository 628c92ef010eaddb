import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { run, runTool, script } from './steps/run.js'
import { prepare, runSteps, vitest } from './steps/test-steps.js'
import { root } from './steps/workspace.js'

const node = (/** @type {string[]} */ ...args) => run(args.join(' '), process.execPath, args)
const lint = (/** @type {string} */ cwd) =>
  runTool('@biomejs/biome', ['check', '--error-on-warnings'], { cwd })

await script(async () => {
  await prepare()
  const filters = process.argv.slice(2)
  if (filters.length > 0) return vitest(filters)
  // Before anything slow, so that a missing browser is told at once.
  node('scripts/browser.js')
  runSteps({
    lint: () => lint(root),
    "the template's lint": () => lint(join(root, 'template')),
    types() {
      for (const project of ['.', 'scripts', 'e2e', 'template']) runTool('typescript', ['-p', project])
    },
    "the docs' examples and links": () => node('scripts/docs.js'),
    'the listing of the public API': () => node('scripts/api.js', '--check'),
    // Vitest would leave a core idle, which is half of a small machine.
    'unit tests': () => vitest(['--maxWorkers', `${Math.min(availableParallelism(), 8)}`]),
    'a scaffolded app, and its browser tests': () => vitest(['--config', 'e2e/vitest.config.ts']),
  })
})
