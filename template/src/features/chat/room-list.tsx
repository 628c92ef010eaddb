import { Link } from 'wouter'
import { navigate } from 'wouter/use-browser-location'
import { api } from '../../web/api.ts'
import { TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { PagedList } from '../../web/ui/paged-list.tsx'
import { type PageRequest, usePagedList } from '../../web/ui/use-paged-list.ts'

const loadRooms = ({ cursor, signal }: PageRequest) =>
  api.get('/api/chat/rooms', { query: { cursor }, signal })
const addressOf = (room: string) => `/chat?${new URLSearchParams({ room })}`

export function RoomList({ current }: { current: string | null }) {
  const rooms = usePagedList(loadRooms)

  return (
    <div className="stack">
      <nav aria-label="Rooms">
        <PagedList list={rooms} label="Rooms" empty="No rooms yet." className="room-list">
          {({ name }) => (
            <li key={name}>
              <Link href={addressOf(name)} aria-current={name === current ? 'page' : undefined}>
                {name}
              </Link>
            </li>
          )}
        </PagedList>
      </nav>
      <Form
        label="New room"
        submit="Create room"
        className="new-room"
        send={(values) => api.post('/api/chat/rooms', { json: { name: values.text('name') } })}
        onSuccess={({ name }) => {
          rooms.reload()
          navigate(addressOf(name))
        }}
      >
        <TextField name="name" label="Room name" autoComplete="off" required />
      </Form>
    </div>
  )
}
