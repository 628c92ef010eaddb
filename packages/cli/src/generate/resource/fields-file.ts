import { type Field, isRequired, lines } from './field.ts'
import type { Resource } from './resource.ts'

function control(field: Field, item: string): string {
  const { control, name, label, type, isOptional } = field
  const value = `${type === 'boolean' ? 'defaultChecked' : 'defaultValue'}={${item}?.${name}${isOptional ? ' ?? undefined' : ''}}`
  const more = `${type === 'int' ? ' step={1}' : ''}${isRequired(field) ? ' required' : ''}`
  return `      <${control} name="${name}" label="${label}" ${value}${more} />`
}

const read = ({ name, readers, isOptional }: Field): string =>
  `    ${name}: values.${readers[isOptional ? 1 : 0]}('${name}'),`

export function fieldsFile({ Type, one, item, path, fields }: Resource): string {
  const controls = lines(fields, (field) => control(field, item))
  return `import type { DataOf } from '@firesteel/client'
import type { App } from '../../app.ts'
import { ${[...new Set(fields.map(({ control }) => control))].sort().join(', ')} } from '../../web/ui/fields.tsx'
import type { FormValues } from '../../web/ui/form-values.ts'

export type ${Type} = DataOf<App, 'GET', '${path}/:id'>

export function ${Type}Fields({ ${item} }: { ${item}?: ${Type} }) {
  return (
${fields.length > 1 ? `    <>\n${controls}\n    </>` : controls}
  )
}

export function read${one.pascal}(values: FormValues) {
  return {
${lines(fields, read)}
  }
}
`
}
