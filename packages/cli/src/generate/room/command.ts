import type { Input } from '../../command-line/command.ts'
import { CommandError, UsageError } from '../../command-line/failure.ts'
import { APP_FEATURE } from '../app-feature.ts'
import { carryOut } from '../carry-out.ts'
import { identifier } from '../identifiers.ts'
import { pageFile } from '../page-file.ts'
import type { Plan } from '../plan.ts'
import { listsFeatures } from '../resource/app-traits.ts'
import { requireScope, scopes } from '../resource/scopes.ts'
import { Words } from '../words.ts'
import { conversationFile } from './conversation-file.ts'
import { featureFile } from './feature-file.ts'
import { describeRoom, type Room } from './room.ts'
import { roomFile } from './room-file.ts'
import { roomsFile } from './rooms-file.ts'
import { routesFile, teamRoutesFile } from './routes-file.ts'
import { schemaFile } from './schema-file.ts'
import { specFile } from './spec-file.ts'
import { teamTestFile } from './team-test-file.ts'
import { testFile } from './test-file.ts'
import { viewFile } from './view-file.ts'

function planFor(name: Words, room: Room, isFeature: boolean): Plan {
  const { kebab, camel, pascal, api, page, isTeam } = room
  const folder = `src/features/${kebab}`
  const routes = identifier(camel, 'Routes', [
    'rate',
    'tagsOf',
    ...(isFeature ? ['feature', 'metered'] : []),
    ...(isTeam ? ['member', 'memberTag', 'recordRoom', 'teamRoom'] : []),
  ])
  return {
    files: {
      ...(isFeature && { [`${folder}/feature.ts`]: featureFile(name, api, routes) }),
      [`${folder}/schema.ts`]: schemaFile(name),
      [`${folder}/rooms.ts`]: roomsFile(name),
      [`${folder}/routes.ts`]: (isTeam ? teamRoutesFile : routesFile)(room, routes, isFeature),
      [`${folder}/routes.test.ts`]: (isTeam ? teamTestFile : testFile)(room),
      [`${folder}/page.tsx`]: pageFile(
        name,
        'Messages that reach everyone here as they are sent.',
        page,
        isFeature,
      ),
      [`${folder}/view.tsx`]: viewFile(room),
      [`${folder}/room.tsx`]: roomFile(room),
      [`${folder}/conversation.tsx`]: conversationFile(room),
      [`e2e/${kebab}.spec.ts`]: specFile(room),
    },
    wires: isFeature
      ? [
          { slot: 'features', name: `${camel}Feature`, from: `${folder}/feature.ts` },
          { slot: 'webFeatures', name: `${camel}Pages`, from: `${folder}/page.tsx` },
        ]
      : [
          { slot: 'erasers', name: `erase${pascal}Messages`, from: `${folder}/rooms.ts` },
          { slot: 'routes', name: routes, from: `${folder}/routes.ts`, prefix: api },
          { slot: 'pages', name: `${camel}Page`, from: `${folder}/page.tsx` },
        ],
    next: `The page is at ${page} and the socket at ${api}/rooms/:room/socket. A running dev server has them already.`,
  }
}

export function roomCommand(input: Input): Promise<void> {
  const name = Words.read(input.operands[0] ?? '', 'a room')
  const { scope: given } = input.values
  if (given !== undefined && given !== 'team') {
    throw new UsageError(
      `A room's scope can only be team, not ${JSON.stringify(given)}. With none, every account gets in.`,
    )
  }
  const scope = given ? scopes.team : scopes.user
  const room = describeRoom(name, scope)
  return carryOut(input, (names, project) => {
    requireScope(scope, project)
    names.refuse({ 'API path': room.api, page: room.page, 'kind of room': name.kebab })
    const isFeature = listsFeatures(project)
    if (isFeature && name.kebab === 'app')
      throw new CommandError(`${APP_FEATURE} is kept for the app's own feature. Choose another name.`)
    return planFor(name, room, isFeature)
  })
}
