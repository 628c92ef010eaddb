import { runCommand } from './command-line/dispatch.ts'
import { reportFailure } from './command-line/failure.ts'
import { commands } from './commands.ts'

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', () => {})

const status = await runCommand(commands, process.argv.slice(2)).catch(reportFailure)
// The app's code may have left a timer or a connection open, so the end is explicit, once the output is written.
process.stdout.write('', () => process.stderr.write('', () => process.exit(status)))
