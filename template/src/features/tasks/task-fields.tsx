import type { DataOf } from '@firesteel/client'
import type { App } from '../../app.ts'
import { DateField, TextField } from '../../web/ui/fields.tsx'
import type { FormValues } from '../../web/ui/form-values.ts'

export type Task = DataOf<App, 'GET', '/api/tasks/:id'>

export function TaskFields({ task }: { task?: Task }) {
  return (
    <>
      <TextField name="title" label="Title" defaultValue={task?.title} autoComplete="off" required />
      <TextField name="tags" label="Tags" placeholder="home, urgent" defaultValue={task?.tags.join(', ')} />
      <DateField name="dueOn" label="Due on" defaultValue={task?.dueOn ?? undefined} />
    </>
  )
}

export function readTask(values: FormValues) {
  const tags = values.text('tags').split(',')
  return {
    title: values.text('title'),
    tags: tags.map((tag) => tag.trim()).filter(Boolean),
    dueOn: values.optionalText('dueOn'),
  }
}
