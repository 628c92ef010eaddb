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

const isShort = ({ type }: Field): boolean => ['int', 'number', 'date'].includes(type)

/** The controls in the order given, with short ones that follow each other side by side. */
function layOut(fields: readonly Field[], item: string): string[] {
  const rows: Field[][] = []
  for (const field of fields) {
    const last = rows.at(-1)
    if (isShort(field) && last?.every(isShort)) last.push(field)
    else rows.push([field])
  }
  return rows.map((row) => {
    const controls = lines(row, (field) => control(field, item))
    return row.length > 1 ? `      <div className="field-row">\n${controls}\n      </div>` : controls
  })
}

export function fieldsFile({ Type, one, item, path, fields }: Resource): string {
  const rows = layOut(fields, item)
  return `import type { DataOf } from '@firesteel/client'
import type { App } from '../../app.ts'
import { ${[...new Set(fields.map(({ control }) => control))].sort().join(', ')} } from '../../web/ui/fields.tsx'
import type { FormValues } from '../../web/ui/form-values.ts'

export type ${Type} = DataOf<App, 'GET', '${path}/:id'>

export function ${Type}Fields({ ${item} }: { ${item}?: ${Type} }) {
  return (
${rows.length > 1 ? `    <>\n${rows.join('\n')}\n    </>` : rows[0]}
  )
}

export function read${one.pascal}(values: FormValues) {
  return {
${lines(fields, read)}
  }
}
`
}
