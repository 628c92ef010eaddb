import { join } from 'node:path'
import { build } from './steps/build.js'
import { install, installSqlite } from './steps/install.js'
import { runTool, script } from './steps/run.js'
import { root } from './steps/workspace.js'

await script(async () => {
  install()
  await build()
  installSqlite()
  runTool('@biomejs/biome', ['check', '--error-on-warnings'])
  runTool('@biomejs/biome', ['check', '--error-on-warnings'], { cwd: join(root, 'template') })
  runTool('typescript', ['-p', '.'])
  runTool('vitest', ['run'])
})
