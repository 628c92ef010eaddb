import { randomBytes } from 'node:crypto'
import type { Answers } from '../ask/answers.ts'

/** The app's `.env`: the example, with a secret of its own and the database that was chosen. */
export function planSettings(example: string, database: Answers['database']): string {
  const fill = (text: string, line: RegExp, value: string): string => {
    if (!line.test(text)) throw new Error(`The template's .env.example has no line that matches ${line}.`)
    return text.replace(line, value)
  }
  const secret = fill(
    example,
    /^(# ?)?SECRET_KEY=.*$/m,
    `SECRET_KEY=${randomBytes(32).toString('base64url')}`,
  )
  return database === 'postgres' ? fill(secret, /^# ?(DATABASE_URL=postgres.*)$/m, '$1') : secret
}
