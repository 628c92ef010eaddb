import { identifier } from '../identifiers.ts'
import type { Resource } from './resource.ts'

export const viewFile = ({
  Type,
  one,
  many,
  item,
  path,
}: Resource): string => `import { useState } from 'react'
import { api } from '../../web/api.ts'
import { Dialog } from '../../web/ui/dialog.tsx'
import { Form } from '../../web/ui/form.tsx'
import { PagedList } from '../../web/ui/paged-list.tsx'
import { type PageRequest, usePagedList } from '../../web/ui/use-paged-list.ts'
import { type ${Type}, ${Type}Fields, read${one.pascal} } from './${one.kebab}-fields.tsx'
import { ${Type}Row } from './${one.kebab}-row.tsx'

const load${many.pascal} = ({ cursor, signal }: PageRequest) => api.get('${path}', { query: { cursor }, signal })

export default function ${identifier(`${many.pascal}View`, 'Page')}() {
  const [editing, setEditing] = useState<${Type}>()
  const list = usePagedList(load${many.pascal})
  const stopEditing = () => setEditing(undefined)

  return (
    <>
      <Form
        label="New ${one.text}"
        submit="Add ${one.text}"
        className="card"
        send={(values) => api.post('${path}', { json: read${one.pascal}(values) })}
        onSuccess={list.reload}
      >
        <${Type}Fields />
      </Form>
      <PagedList list={list} label="${many.label}" empty="No ${many.text} yet. Add the first one above.">
        {(${item}) => (
          <${Type}Row key={${item}.id} ${item}={${item}} onEdit={() => setEditing(${item})} onDeleted={list.reload} />
        )}
      </PagedList>
      {editing && (
        <Dialog title="Edit ${one.text}" onClose={stopEditing}>
          <Form
            label="Edit ${one.text}"
            submit="Save"
            send={(values) => api.patch('${path}/:id', { params: { id: editing.id }, json: read${one.pascal}(values) })}
            onCancel={stopEditing}
            onSuccess={(saved) => {
              list.update((items) => items.map((each) => (each.id === saved.id ? saved : each)))
              stopEditing()
            }}
          >
            <${Type}Fields ${item}={editing} />
          </Form>
        </Dialog>
      )}
    </>
  )
}
`
