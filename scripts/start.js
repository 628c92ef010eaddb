import { install } from './steps/install.js'
import { script } from './steps/run.js'

await script(async () => {
  install()
  const args = process.argv.slice(2)
  // With no arguments the generator asks; with any, it takes the defaults for the rest.
  const implied = args.length > 0 ? ['--yes'] : []
  if (!args.includes('--no-install') && !args.includes('--upgrade')) implied.push('--start')
  process.argv.splice(2, 0, ...implied)
  // npm runs scripts at the top of the checkout, but a path is meant from where it was typed.
  process.chdir(process.env.INIT_CWD ?? '.')
  await import(new URL('../create/bin.js', import.meta.url).href)
})
