import { cpSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs'
import { basename, join, relative } from 'node:path'
import { expect, test } from 'vitest'
import { installedApp } from './support/apps.ts'
import { scratch } from './support/folders.ts'
import { attempt, run, startServer } from './support/processes.ts'
import { installSettings } from './support/release.ts'
import { visit } from './support/visitor.ts'

/** Takes a Dockerfile's steps with a folder for each stage, since no Docker engine need be at hand. */
async function followDockerfile(context) {
  const ignored = readFileSync(join(context, '.dockerignore'), 'utf8').split('\n')
  const stages = {}
  const image = { folder: '', env: {}, commands: {} }
  for (const [, word, rest] of readFileSync(join(context, 'Dockerfile'), 'utf8').matchAll(
    /^([A-Z]+) (.*)$/gm,
  )) {
    const args = rest.split(' ')
    if (word === 'FROM') {
      image.folder = scratch()
      stages[args[2]] = image.folder
    } else if (word === 'ENV')
      Object.assign(image.env, Object.fromEntries(args.map((pair) => pair.split('='))))
    else if (word === 'CMD' || word === 'HEALTHCHECK')
      image.commands[word] = JSON.parse(rest.slice(rest.indexOf('[')))
    else if (word === 'USER') image.user = rest
    else if (word === 'RUN' && args[0] === 'npm') {
      await run('npm', args.slice(1), {
        cwd: image.folder,
        env: { ...image.env, ...(await installSettings()), npm_config_audit: 'false' },
      })
    } else if (word === 'RUN')
      expect(rest, 'the only step that is left out').toMatch(/^mkdir \/data && chown \S+ \/data$/)
    else if (word === 'COPY') {
      const stage = args[0].startsWith('--from=') ? stages[args.shift().slice('--from='.length)] : undefined
      const target = join(image.folder, args.pop())
      for (const path of args) {
        const source = stage ? join(stage, relative('/app', path)) : join(context, path)
        mkdirSync(target, { recursive: true })
        cpSync(source, statSync(source).isDirectory() ? target : join(target, basename(source)), {
          recursive: true,
          verbatimSymlinks: true,
          filter: (each) =>
            each === source || stage !== undefined || !ignored.includes(relative(context, each)),
        })
      }
    }
  }
  return image
}

test("a fresh clone of the app deploys by its Dockerfile's steps, and keeps its data over a restart", async () => {
  const clone = scratch()
  await run('git', ['clone', (await installedApp()).folder, '.'], { cwd: clone })
  const image = await followDockerfile(clone)
  expect(image.user).toBe('node')
  // Some hosts refuse an image that declares a volume.
  expect(readFileSync(join(clone, 'Dockerfile'), 'utf8')).not.toMatch(/^VOLUME/m)
  const tools = ['vite', 'vitest', 'typescript', 'react', '@firesteel/cli', '@playwright/test']
  expect(tools.filter((name) => existsSync(join(image.folder, 'node_modules', name)))).toEqual([])

  const options = {
    cwd: image.folder,
    env: { ...image.env, DATA_DIR: scratch(), SECRET_KEY: 'k'.repeat(40) },
  }
  const [[command, ...args], [probe, ...probeArgs]] = [image.commands.CMD, image.commands.HEALTHCHECK]
  const first = await startServer(command, args, options)
  const health = async () =>
    (await attempt(probe, probeArgs, { ...options, env: { PORT: new URL(first.url).port } })).code
  expect(await health()).toBe(0)
  expect((await fetch(`${first.url}/health`)).status).toBe(200)
  const page = await (await fetch(first.url, { headers: { accept: 'text/html' } })).text()
  expect((await fetch(first.url + /src="(\/assets\/[^"]+)"/.exec(page)[1])).status).toBe(200)
  expect((await (await visit(first.url, 'register'))('/api/tasks', { title: 'Kept' })).status).toBe(201)
  expect((await first.stop('SIGTERM')).code).toBe(0)
  expect(await health()).not.toBe(0)

  const second = await startServer(command, args, options)
  expect(await (await (await visit(second.url, 'login'))('/api/tasks')).text()).toContain('Kept')

  // The image has neither the source nor the development packages.
  const env = { ...options.env, BACKUP_TO: scratch() }
  const firesteel = (words, more = {}) =>
    run('npm', ['run', 'firesteel', '--', ...words.split(' ')], { ...options, env: { ...env, ...more } })
  expect(await firesteel('jobs')).toContain('sweep-files')
  await firesteel('backups take')
  const DATA_DIR = scratch()
  await firesteel('backups restore', { DATA_DIR })
  const third = await startServer(command, args, { ...options, env: { ...options.env, DATA_DIR } })
  expect(await (await (await visit(third.url, 'login'))('/api/tasks')).text()).toContain('Kept')
})
