import { execFile } from 'node:child_process'
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

const checkout = fileURLToPath(new URL('../../../../', import.meta.url))

const resources = [
  'label name:string --scope team',
  'issue title:string body:text? status:enum=open,closed priority:enum=low,high urgent:boolean labels:refs assignee:ref=user? --scope team',
  'comment body:text issue:ref:cascade --scope team',
  'tag name:string --scope public',
  'article title:string body:text? cover:file? tags:refs --scope public',
]

/** A rerun that changes nothing sends nothing, so the app logs each run for a socket that has this header. */
const noteRuns = `(request, next) => {
  if (request.headers.get('x-note-runs')) request.log.info({ ran: request.path }, 'A run')
  return next()
},`

/** Generates and builds an issue tracker with public articles, on the checkout's packages. Gives a way to migrate its database. */
export async function generateApp(folder: string): Promise<(url: string) => Promise<unknown>> {
  const node = (program: string, args: string, env = {}) =>
    promisify(execFile)(process.execPath, [join(checkout, program), ...args.split(' ')], {
      cwd: folder,
      env: { PATH: process.env.PATH, ...env },
    })
  const firesteel = (args: string, env = {}) => node('packages/cli/dist/main.js', args, env)

  await node('create/dist/main.js', '. --yes --no-install --no-git --features files,teams')
  symlinkSync(join(checkout, 'node_modules'), join(folder, 'node_modules'))
  for (const resource of resources) await firesteel(`generate resource ${resource} --api`)
  const app = join(folder, 'src/app.ts')
  writeFileSync(app, readFileSync(app, 'utf8').replace('requestId(),', `$& ${noteRuns}`))
  await firesteel('build')
  return (DATABASE_URL) => firesteel('db migrate', { DATABASE_URL })
}
