import type { Input } from '../../command-line/command.ts'
import { carryOut } from '../carry-out.ts'
import { identifier } from '../identifiers.ts'
import { pageFile } from '../page-file.ts'
import type { Plan } from '../plan.ts'
import { Words } from '../words.ts'
import { conversationFile } from './conversation-file.ts'
import { roomFile } from './room-file.ts'
import { roomsFile } from './rooms-file.ts'
import { routesFile } from './routes-file.ts'
import { schemaFile } from './schema-file.ts'
import { specFile } from './spec-file.ts'
import { testFile } from './test-file.ts'
import { viewFile } from './view-file.ts'

function planFor(name: Words): Plan {
  const { kebab, camel, pascal } = name
  const folder = `src/features/${kebab}`
  const routes = identifier(camel, 'Routes', ['rate', 'tagsOf'])
  return {
    files: {
      [`${folder}/schema.ts`]: schemaFile(name),
      [`${folder}/rooms.ts`]: roomsFile(name),
      [`${folder}/routes.ts`]: routesFile(name, routes),
      [`${folder}/routes.test.ts`]: testFile(name),
      [`${folder}/page.tsx`]: pageFile(name, 'Messages that reach everyone here as they are sent.'),
      [`${folder}/view.tsx`]: viewFile(name),
      [`${folder}/room.tsx`]: roomFile(name),
      [`${folder}/conversation.tsx`]: conversationFile(name),
      [`e2e/${kebab}.spec.ts`]: specFile(name),
    },
    wires: [
      { slot: 'erasers', name: `erase${pascal}Messages`, from: `${folder}/rooms.ts` },
      { slot: 'routes', name: routes, from: `${folder}/routes.ts`, prefix: `/api/${kebab}` },
      { slot: 'pages', name: `${camel}Page`, from: `${folder}/page.tsx` },
    ],
    next: `The page is at /${kebab} and the socket at /api/${kebab}/rooms/:room/socket. A running dev server has them already.`,
  }
}

export function roomCommand(input: Input): Promise<void> {
  const name = Words.read(input.operands[0] ?? '', 'a room')
  return carryOut(input, (names) => {
    names.refuse({ 'API path': `/api/${name.kebab}`, page: `/${name.kebab}`, 'kind of room': name.kebab })
    return planFor(name)
  })
}
