import { useCallback, useState } from 'react'
import { api } from '../../web/api.ts'
import { Form } from '../../web/ui/form.tsx'
import { PagedList } from '../../web/ui/paged-list.tsx'
import { type PageRequest, usePagedList } from '../../web/ui/use-paged-list.ts'
import { EditTask } from './edit-task.tsx'
import { readTask, type Task, TaskFields } from './task-fields.tsx'
import { type Filter, TaskFilters } from './task-filters.tsx'
import { TaskRow } from './task-row.tsx'
import { useTaskEvents } from './use-task-events.ts'
import './tasks.css'

export default function TasksView() {
  const [filter, setFilter] = useState<Filter>({})
  const [editing, setEditing] = useState<Task>()

  const loadTasks = useCallback(
    ({ cursor, signal }: PageRequest) => api.get('/api/tasks', { query: { ...filter, cursor }, signal }),
    [filter],
  )
  const tasks = usePagedList(loadTasks)
  const { reload } = tasks

  // An event says only that something changed. Which tasks match the filter is for the server to say.
  useTaskEvents(reload)

  function showSaved(saved: Task) {
    tasks.update((items) => items.map((task) => (task.id === saved.id ? saved : task)))
    reload()
  }

  const filtered = Object.values(filter).some((value) => value !== undefined)

  return (
    <>
      <Form
        label="New task"
        submit="Add task"
        className="card new-task"
        send={(values) => api.post('/api/tasks', { json: readTask(values) })}
        onSuccess={reload}
      >
        <TaskFields />
      </Form>
      <div className="stack">
        <TaskFilters filter={filter} onChange={setFilter} />
        <PagedList
          list={tasks}
          label="Tasks"
          empty={filtered ? 'No task matches.' : 'No tasks yet. Add the first one above.'}
        >
          {(task) => (
            <TaskRow
              key={task.id}
              task={task}
              onEdit={() => setEditing(task)}
              onTag={(tag) => setFilter({ ...filter, tag })}
              onSaved={showSaved}
              onDeleted={reload}
            />
          )}
        </PagedList>
      </div>
      {editing && <EditTask task={editing} onSaved={showSaved} onClose={() => setEditing(undefined)} />}
    </>
  )
}
