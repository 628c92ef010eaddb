import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { build } from './steps/build.js'
import { StepFailed, script } from './steps/run.js'
import { libraries, root } from './steps/workspace.js'

await script(async () => {
  const { values } = parseArgs({ options: { check: { type: 'boolean' }, lenient: { type: 'boolean' } } })
  await build(values)
  const { listApi } = await import('./checks/api-listing.js')
  mkdirSync(join(root, 'api'), { recursive: true })
  const changes = libraries.flatMap((name) => {
    const file = join(root, 'api', `${name}.txt`)
    const listed = existsSync(file) ? readFileSync(file, 'utf8').replaceAll('\r\n', '\n') : ''
    const actual = listApi(join(root, 'packages', name))
    if (listed === actual) return []
    if (!values.check) writeFileSync(file, actual)
    const [before, after] = [listed.split('\n'), actual.split('\n')]
    const gone = before.filter((line) => !after.includes(line)).map((line) => `  - ${line}`)
    const added = after.filter((line) => !before.includes(line)).map((line) => `  + ${line}`)
    return [`api/${name}.txt`, ...(values.check ? [...gone.slice(0, 10), ...added.slice(0, 10)] : [])]
  })
  if (changes.length === 0) return console.log('The listing in api/ matches the packages.')
  if (!values.check) return console.log(`Wrote ${changes.join(', ')}`)
  throw new StepFailed(
    `${changes.join('\n')}\n\nThe public API differs from its listing. If that is meant, run "npm run api" and commit api/.`,
  )
})
