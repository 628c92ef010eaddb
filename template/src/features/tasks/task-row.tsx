import { useState } from 'react'
import { api } from '../../web/api.ts'
import { DeleteButton } from '../../web/ui/delete-button.tsx'
import { Day } from '../../web/ui/time.tsx'
import type { Task } from './task-fields.tsx'

interface TaskRowProps {
  task: Task
  onEdit: () => void
  onTag: (tag: string) => void
  onSaved: (task: Task) => void
  onDeleted: () => void
}

export function TaskRow({ task, onEdit, onTag, onSaved, onDeleted }: TaskRowProps) {
  const params = { id: task.id }
  // The box moves at once, and moves back if the server refuses.
  const [wanted, setWanted] = useState<boolean>()
  const [error, setError] = useState<string>()

  async function setDone(done: boolean) {
    setWanted(done)
    const result = await api.patch('/api/tasks/:id', { params, json: { done } })
    setWanted(undefined)
    setError(result.error?.message)
    if (result.ok) onSaved(result.data)
  }

  return (
    <li className="task">
      <div className="row-text">
        <label>
          <input
            type="checkbox"
            checked={wanted ?? task.done}
            onChange={(event) => setDone(event.currentTarget.checked)}
          />
          <span>{task.title}</span>
        </label>
        {task.tags.map((tag) => (
          <button
            key={tag}
            type="button"
            className="task-tag"
            aria-label={`Filter by ${tag}`}
            onClick={() => onTag(tag)}
          >
            {tag}
          </button>
        ))}
        {error && (
          <p className="field-error" role="alert">
            {error}
          </p>
        )}
      </div>
      {task.dueOn && (
        <span className="detail">
          Due <Day value={task.dueOn} />
        </span>
      )}
      <div className="actions">
        <button type="button" className="quiet" aria-label={`Edit ${task.title}`} onClick={onEdit}>
          Edit
        </button>
        <DeleteButton
          name={task.title}
          send={() => api.delete('/api/tasks/:id', { params })}
          onDeleted={onDeleted}
        />
      </div>
    </li>
  )
}
