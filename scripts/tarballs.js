import { cpSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { build } from './steps/build.js'
import { pack } from './steps/build-generator.js'
import { withLock } from './steps/lock.js'
import { script } from './steps/run.js'
import { listFiles, root } from './steps/workspace.js'

await script(async () => {
  const { values, positionals } = parseArgs({
    options: { lenient: { type: 'boolean' } },
    allowPositionals: true,
  })
  const [folder] = positionals
  const destination = folder ? resolve(process.env.INIT_CWD ?? '.', folder) : join(root, 'release')
  await build(values)
  await withLock('build', () => {
    // The very files that the generator carries, so that a release has one copy of each.
    cpSync(join(root, 'create/dist/vendor'), destination, { recursive: true })
    pack(['create'], destination)
  })
  for (const file of listFiles(destination)) if (file.endsWith('.tgz')) console.log(join(destination, file))
})
