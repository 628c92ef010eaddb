import { lazy } from 'react'
import type { Page, WebFeature } from '../../web/page.ts'

{{at ? 'const list' : `export const ${many.camel}Page`}}: Page = {
  path: '{{page}}',
  title: '{{many.label}}',
  description: '{{isPublic ? `Read everyone’s ${many.text}, and add your own.` : `Add, edit and delete ${isTeam ? 'the team’s' : 'your'} ${many.text}.`}}',
  editFirst: '{{folder}}/resource.ts',
% if (hasNestedPages && !title && fields.some(({ type, cascades, isOptional, target }) => type === 'ref' && cascades && !isOptional && target.kind === 'resource' && target.recipe.hasPages) && fields.some(({ type }) => type === 'text' || type === 'file')) {
  // Its rows are shown on the page of the row that they belong to.
  unlisted: true,
% }
% if (isPublic && hasNestedPages) {
  public: true,
% }
  component: lazy(() => import('./view.tsx')),
}
% if (at) {

export const {{many.camel}}Pages: WebFeature = { pages: [list{{hasNestedPages ? `, { ...list, path: '${page}/:id' }` : ''}}] }
% } else if (hasNestedPages) {

export const {{one.camel}}DetailPage: Page = { ...{{many.camel}}Page, path: '{{page}}/:id' }
% }
