import { feature } from '@firesteel/app'
import { router } from 'firesteel'
import { teamWords } from '../teams/words.ts'
import { erase{{many.pascal}} } from './eraser.ts'
import { create{{many.pascal}} } from './migration.ts'
import { {{routes}} } from './routes.ts'
import { seed{{many.pascal}} } from './seed.ts'

export const {{many.camel}}Feature = feature({
  name: '{{many.kebab}}',
  routes: () => router().nest('{{path}}', {{routes}}),
  migrations: [create{{many.pascal}}],
  seeds: [seed{{many.pascal}}],
% if (erasedBy.length > 0) {
  erasers: [erase{{many.pascal}}],
% }
% if (isTeam) {
  erasure: { stays: [`The {{many.text}} that you added to ${teamWords.a}, without your name`] },
% } else {
  % const others = refs.filter(({ key }) => erasedBy.includes(key)).map(({ words }) => `Others’ ${many.text} that have you as their ${words.text}`)
  erasure: { goes: [{{literals([`Your ${many.text}`, ...others])}}] },
% }
})
