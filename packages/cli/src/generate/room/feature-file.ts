import type { Words } from '../words.ts'

export const featureFile = (
  { kebab, camel, pascal, text }: Words,
  api: string,
  routes: string,
): string => `import { feature } from '@firesteel/app'
import { router } from 'firesteel'
import { erase${pascal}Messages } from './rooms.ts'
import { ${routes} } from './routes.ts'

export const ${camel}Feature = feature({
  name: '${kebab}',
  routes: () => router().nest('${api}', ${routes}),
  erasers: [erase${pascal}Messages],
  erasure: { goes: ['The text of your ${text} messages, and your name on them'] },
})
`
