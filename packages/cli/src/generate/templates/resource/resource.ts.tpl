import type { DataOf } from '@firesteel/client'
import type { App } from '../../app.ts'
import { FileField } from '../../web/resources/file-field.tsx'
import type { Resource } from '../../web/resources/resource.ts'
% if (enums.length > 0) {
import { {{enums.map(({ choices }) => choices).join(', ')}} } from './choices.ts'
% }

% const traits = ({ title, isSearchable, recipe }) => [title && `nameField: '${title.name}'`, isSearchable && 'searchable: true', recipe.scope.isPublic && 'public: true'].filter(Boolean)
% const sourceOf = (target) => `${target.one.camel}Source`
% const sources = [...new Set([...fields.flatMap(({ target }) => target ?? []), ...(showsMaker ? [people] : [])])]
% for (const target of sources) {
const {{sourceOf(target)}} = { {{[`api: '${target.path}'`, `one: '${target.one.text}'`, ...traits(target), ...(knowsUsers && !isTeam && targets.includes(people) && target === people ? ['addsByAddress: true'] : [])].join(', ')}} }
% }

/** What the table, the forms and the page of {{one.withArticle}} show. */
export const resource: Resource<keyof DataOf<App, 'GET', '{{path}}/:id'>> = {
  api: '{{path}}',
  page: '{{page}}',
  one: '{{one.text}}',
  many: '{{many.text}}',
% for (const trait of traits({ title, recipe, isSearchable: searched.length > 0 })) {
  {{trait}},
% }
% if (recipe.isMakerOnly) {
  makerOnly: true,
% }
  fields: [
% for (const field of fields) {
  % const more = [field.key !== field.name && `key: '${field.key}'`, field.target && `to: ${sourceOf(field.target)}`, field.type === 'enum' && `values: ${field.choices}`, field.type === 'file' && 'control: FileField', field.isOptional && 'optional: true', field.isSortable && 'sortable: true', field.filter && `filter: '${field.filter}'`]
    { {{[`name: '${field.name}', label: '${field.label}', type: '${field.type}'`, ...more.filter(Boolean)].join(', ')}} },
% }
% if (showsMaker) {
    { name: 'user', label: 'By', type: 'ref', to: userSource,{{isPublic ? " filter: 'userId'," : ''}} readOnly: true },
% }
    { name: 'createdAt', label: 'Created', type: 'datetime', sortable: true, readOnly: true },
  ],
% const shown = fields.filter(({ name, type }) => name !== title?.name && (type !== 'text' || !title)).map(({ name }) => name)
  columns: [{{literals([...shown, ...(isPublic ? ['user'] : []), 'createdAt'].slice(0, 6))}}],
}
