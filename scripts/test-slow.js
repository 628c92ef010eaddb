import { script } from './steps/run.js'
import { prepare, vitest } from './steps/test-steps.js'

await script(async () => {
  await prepare()
  vitest(['--config', 'vitest.slow.config.ts', ...process.argv.slice(2)])
})
