import { parseArgs } from 'node:util'
import { build } from './steps/build.js'
import { script } from './steps/run.js'

await script(() => build(parseArgs({ options: { lenient: { type: 'boolean' } } }).values))
