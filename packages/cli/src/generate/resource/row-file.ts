import { type Field, lines } from './field.ts'
import type { Resource } from './resource.ts'

function shown({ type }: Field, value: string): string {
  if (type === 'boolean') return `{${value} ? 'yes' : 'no'}`
  if (type === 'date') return `<Day value={${value}} />`
  return type === 'datetime' ? `<Time value={${value}} />` : `{${value}}`
}

function detail(field: Field, item: string): string {
  const value = `${item}.${field.name}`
  const line = `<p className="detail">${field.label}: ${shown(field, value)}</p>`
  return field.isOptional ? `        {${value} !== null && ${line}}` : `        ${line}`
}

function timeImport(fields: readonly Field[]): string {
  const has = (type: string): boolean => fields.some((field) => field.type === type)
  const names = [has('date') && 'Day', has('datetime') && 'Time'].filter(Boolean)
  return names.length > 0 ? `import { ${names.join(', ')} } from '../../web/ui/time.tsx'\n` : ''
}

export function rowFile({ Type, one, item, path, fields, title }: Resource): string {
  const others = fields.filter((field) => field !== title)
  return `import { api } from '../../web/api.ts'
import { DeleteButton } from '../../web/ui/delete-button.tsx'
${timeImport(fields)}import type { ${Type} } from './${one.kebab}-fields.tsx'

interface ${Type}RowProps {
  ${item}: ${Type}
  onEdit: () => void
  onDeleted: () => void
}

export function ${Type}Row({ ${item}, onEdit, onDeleted }: ${Type}RowProps) {
  const params = { id: ${item}.id }
  const name = ${title ? `${item}.${title.name}` : `\`${one.label} \${${item}.id}\``}

  return (
    <li>
      <div className="row-text">
        <strong>{name}</strong>
${lines(others, (field) => detail(field, item))}
      </div>
      <div className="actions">
        <button type="button" className="quiet" aria-label={\`Edit \${name}\`} onClick={onEdit}>
          Edit
        </button>
        <DeleteButton name={name} send={() => api.delete('${path}/:id', { params })} onDeleted={onDeleted} />
      </div>
    </li>
  )
}
`
}
