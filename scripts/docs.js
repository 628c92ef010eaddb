import { parseArgs } from 'node:util'
import { checkExamples } from './checks/examples.js'
import { brokenLinks } from './checks/links.js'
import { readPage, readPages } from './checks/markdown.js'
import { build } from './steps/build.js'
import { StepFailed, script } from './steps/run.js'
import { root } from './steps/workspace.js'

await script(async () => {
  const { values, positionals } = parseArgs({
    options: { lenient: { type: 'boolean' } },
    allowPositionals: true,
  })
  await build(values)
  const pages = positionals.length > 0 ? positionals.map((path) => readPage(root, path)) : readPages(root)
  const examples = checkExamples(pages)
  const faults = [...examples.faults, ...brokenLinks(root, pages)]
  if (faults.length > 0) throw new StepFailed(`${faults.join('\n')}\n\nThe docs have the faults above.`)
  console.log(`${examples.count} examples type-check, and the links of ${pages.length} pages lead somewhere.`)
})
