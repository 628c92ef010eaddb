import { join } from 'node:path'
import { build } from './steps/build.js'
import { install, installSqlite } from './steps/install.js'
import { run, runNpm, runTool, script } from './steps/run.js'
import { root } from './steps/workspace.js'

const bench = join(root, 'packages', 'bench')

await script(async () => {
  install()
  await build()
  installSqlite()
  // The peers have their own lock file, so that nothing else has to install them.
  const quietly = ['--no-save', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error']
  runNpm(['install', '--prefix', bench, ...quietly], { cwd: bench })
  runTool('typescript', ['-p', bench])
  const firesteel = join(root, 'packages', 'cli', 'dist', 'main.js')
  run('Building the app', process.execPath, [firesteel, 'build'], { cwd: join(root, 'template') })
  run('The benchmark', process.execPath, [join(bench, 'dist', 'main.js'), ...process.argv.slice(2)])
  if (process.argv.includes('--write'))
    runTool('@biomejs/biome', ['format', '--write', 'docs/performance.md'])
})
