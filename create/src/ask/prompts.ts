import { confirm, isCancel, multiselect, select, text } from '@clack/prompts'
import { Cancelled } from '../refusal.ts'
import { interrupted as signal } from '../run/command.ts'
import { type Answers, directoryFault, type Feature, packageManagers } from './answers.ts'
import { expandHome } from './flags.ts'

async function answer<T>(prompt: Promise<T>): Promise<Exclude<T, symbol>> {
  const value = await prompt
  if (isCancel(value)) throw new Cancelled('Nothing was written.')
  return value as Exclude<T, symbol>
}

/** Asks until the directory is one that `fault` has nothing against. */
export async function askDirectory(
  suggestion: string,
  fault: (directory: string) => string | undefined,
): Promise<string> {
  const tidy = (typed = ''): string => expandHome(typed.trim() || suggestion)
  const typed = await answer(
    text({
      message: 'Where should the app go?',
      signal,
      placeholder: suggestion,
      defaultValue: suggestion,
      validate: (value) => directoryFault(tidy(value)) ?? fault(tidy(value)),
    }),
  )
  return tidy(typed)
}

/** Asks for each choice that the flags left open. */
export async function askTheRest(given: Partial<Answers>, defaults: Answers): Promise<Answers> {
  const answers = { ...defaults, ...given }
  if (!given.features) {
    const chosen = await answer(
      multiselect<Feature>({
        message: 'Which features, besides accounts?',
        signal,
        options: [
          { value: 'tasks', label: 'Tasks', hint: 'a REST API with filters and live updates' },
          { value: 'files', label: 'Files', hint: 'uploads and downloads' },
          { value: 'chat', label: 'Chat', hint: 'WebSocket rooms with history' },
        ],
        initialValues: defaults.features,
        required: false,
      }),
    )
    answers.features = defaults.features.filter((name) => chosen.includes(name))
  }
  if (!given.database) {
    answers.database = await answer(
      select<Answers['database']>({
        message: 'Which database?',
        signal,
        options: [
          { value: 'sqlite', label: 'SQLite', hint: 'one file, no set-up' },
          { value: 'postgres', label: 'PostgreSQL', hint: 'needs a server; runs many instances' },
        ],
      }),
    )
  }
  if (!given.packageManager) {
    const options = packageManagers.map((value) => ({ value }))
    answers.packageManager = await answer(
      select({ message: 'Which package manager?', signal, options, initialValue: defaults.packageManager }),
    )
  }
  const ask = (message: string, initialValue: boolean) => answer(confirm({ message, initialValue, signal }))
  if (given.install === undefined && !given.start)
    answers.install = await ask('Install the dependencies?', true)
  if (given.git === undefined) answers.git = await ask('Make a git repository?', true)
  if (given.start === undefined && answers.install)
    answers.start = await ask('Start the app afterwards?', false)
  return answers
}
