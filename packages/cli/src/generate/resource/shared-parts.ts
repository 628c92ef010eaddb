import { CommandError } from '../../command-line/failure.ts'
import type { Project } from '../../project/project.ts'
import type { Wire } from '../../wiring/index.ts'
import type { AppNames } from '../app-names.ts'
import { changesBetween, type Plan } from '../plan.ts'
import { render, renderFolder } from '../render.ts'
import { holds, traitsOf } from './app-traits.ts'
import { describeResource, type Resource } from './resource.ts'
import { userTarget } from './targets.ts'

type Parts = Required<Pick<Plan, 'shared' | 'changes' | 'wires'>>

const USERS = 'src/features/users'
const ATTACHMENTS = 'src/resources/attachments.ts'

/** The names of accounts, and with `isPicked` the routes by which one is picked. */
function userParts(isPicked: boolean, names: AppNames, project: Project): Parts {
  const app = traitsOf(project)
  const has = (name: string): boolean => project.has(`${USERS}/${name}`)
  const fill = (folder: string, values: object) => renderFolder(folder, { ...app, ...values })
  if (!app.knowsUsers) {
    const values = { at: undefined, addsUsers: false }
    const routes: Wire = { slot: 'routes', name: 'users', from: `${USERS}/routes.ts`, prefix: '/api/users' }
    return {
      shared: { ...fill('users', values), ...(isPicked && fill('user-list', values)) },
      changes: {},
      wires: [
        { slot: 'migrations', name: 'listUsers', from: `${USERS}/migration.ts` },
        ...(isPicked ? [routes] : []),
      ],
    }
  }
  // Where an older generator wrote the migration, the app's own feature lists it.
  const listsIndex = !has('migration.ts') || holds(project, `${USERS}/feature.ts`, /\blistUsers\b/)
  if (!isPicked && !listsIndex) return { shared: {}, changes: {}, wires: [] }
  const at = names.nextTime()
  const files = (addsUsers: boolean) => ({
    ...fill('users', { at, addsUsers }),
    [`${USERS}/feature.ts`]: render('users-feature.ts', { listsIndex, addsUsers }),
  })
  const wires: Wire[] = [{ slot: 'features', name: 'usersFeature', from: `${USERS}/feature.ts` }]
  if (!isPicked || has('routes.ts')) return { shared: files(has('routes.ts')), changes: {}, wires }

  names.refuse({ table: 'addedUsers', migration: 'create-added-users', 'API path': '/api/users' })
  const picking = { ...fill('user-list', {}), ...fill('added-users', { at: names.nextTime() }) }
  // The picker and the samples of an older generator cannot add anyone.
  const common = (knowsUsers: boolean) => ({
    ...fill('shared', { knowsUsers }),
    ...fill('pages', { knowsUsers }),
  })
  const areOlder = !holds(project, 'src/resources/samples.ts', /\/api\/users\b/)
  return {
    shared: { ...files(true), ...picking },
    changes: {
      ...changesBetween(files(false), files(true)),
      ...(areOlder && changesBetween(common(false), common(true))),
    },
    wires,
  }
}

/** What a resource needs of the app around it: shared code, and the rules of older tables that it refers to. */
export function sharedParts(resource: Resource, names: AppNames, project: Project): Parts {
  const { files, targets, isPublic, isTeam, recipe } = resource
  const app = traitsOf(project)
  const shared = renderFolder('shared', app)
  const wires: Wire[] = []
  const add = (folder: string): void => void Object.assign(shared, renderFolder(folder, app))
  if (files[0] && !app.hasFiles) {
    throw new CommandError(
      `${files[0].text} needs the files feature, so nothing was written. First run: npm run firesteel -- add files`,
    )
  }
  if (recipe.hasPages) add('pages')
  if (files[0]) {
    add('attachments')
    const isFeature = project.has(ATTACHMENTS)
      ? holds(project, ATTACHMENTS, /\breleaseFeature\b/)
      : app.listsFeatures
    wires.push(
      isFeature
        ? { slot: 'features', name: 'releaseFeature', from: ATTACHMENTS }
        : { slot: 'jobs', name: 'releaseAttachment', from: ATTACHMENTS },
    )
  }
  if (files[0] && recipe.hasPages) {
    shared['src/web/resources/file-field.tsx'] = render(
      `file-field/${app.hasResumableUploads ? 'resumable' : 'plain'}.tsx`,
      app,
    )
  }
  if (files[0] && isTeam && !app.listsFeatures) add('team-files')
  const isPicked = targets.includes(userTarget)
  const users = isPublic || isPicked ? userParts(isPicked, names, project) : undefined
  Object.assign(shared, users?.shared)
  for (const target of targets.filter(({ kind }) => kind === 'plain')) {
    for (const name of ['access.ts', 'sample.ts'])
      shared[`${target.folder}/${name}`] = render(`resource/${name}`, describeResource(target, [], []))
  }
  return { shared, changes: users?.changes ?? {}, wires: [...wires, ...(users?.wires ?? [])] }
}
