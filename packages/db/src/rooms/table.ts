import { type Generated, sql } from 'kysely'
import { engineOf } from '../engine.ts'
import type { Migration } from '../migrations/migration.ts'

export interface RoomTables {
  firesteel_rooms: {
    id: Generated<number>
    kind: string
    name: string
    /** The last `seq` given. A counter in a row rolls back with its transaction, which a sequence would not. */
    head: number
  }
  firesteel_room_events: {
    room: number
    seq: number
    sender: string
    id: string
    /** Milliseconds since 1970. */
    stored_at: number
    data: string
  }
}

// A function, so that an append is one round trip, and an instance that dies in it leaves no room locked.
// The room's row stays locked until the commit, so events become visible in the order of their numbers.
const createAppend = sql`
create or replace function firesteel_append(room_kind text, room_name text, events json)
returns table (event_seq bigint, is_new boolean) language plpgsql as $$
declare
  target firesteel_rooms;
  event record;
begin
  loop
    select * into target from firesteel_rooms where kind = room_kind and name = room_name for update;
    exit when found;
    insert into firesteel_rooms (kind, name, head) values (room_kind, room_name, 0) on conflict do nothing;
  end loop;
  for event in select * from json_to_recordset(events) as given (sender text, id text, data text) loop
    insert into firesteel_room_events (room, seq, sender, id, stored_at, data)
    values (target.id, target.head + 1, event.sender, event.id,
      floor(extract(epoch from clock_timestamp()) * 1000), event.data)
    on conflict (sender, room, id) do nothing;
    is_new := found;
    if is_new then
      target.head := target.head + 1;
      event_seq := target.head;
    else
      select seq into event_seq from firesteel_room_events
      where sender = event.sender and room = target.id and id = event.id;
    end if;
    return next;
  end loop;
  update firesteel_rooms set head = target.head where id = target.id and head <> target.head;
end $$`

export const createRooms: Migration = {
  name: 'firesteel:rooms',
  async up(db) {
    await db.schema
      .createTable('firesteel_rooms')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('kind', 'text', (column) => column.notNull())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('head', 'integer', (column) => column.notNull())
      .addUniqueConstraint('firesteel_rooms_name', ['kind', 'name'])
      .execute()
    await db.schema
      .createTable('firesteel_room_events')
      .addColumn('room', 'integer', (column) => column.notNull())
      .addColumn('seq', 'integer', (column) => column.notNull())
      .addColumn('sender', 'text', (column) => column.notNull())
      .addColumn('id', 'text', (column) => column.notNull())
      .addColumn('stored_at', 'integer', (column) => column.notNull())
      .addColumn('data', 'text', (column) => column.notNull())
      .addPrimaryKeyConstraint('firesteel_room_events_order', ['room', 'seq'])
      // The sender comes first, so that the one index finds both a repeat and all that a sender stored.
      .addUniqueConstraint('firesteel_room_events_sender', ['sender', 'room', 'id'])
      .execute()
    if (engineOf(db).name === 'postgres') await createAppend.execute(db)
  },
}
