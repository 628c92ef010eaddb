import { connect } from 'node:net'
import type Pg from 'pg'

/** What the server, or a pooler in its place, told a client when it connected. */
type Keyed = Pg.Client & { processID: number; secretKey: number }

const CANCEL_REQUEST = 80877102

/** Whether a pooler stands between: it gives each client a process number of its own making. */
export function isPooled(client: Pg.ClientBase, backend: number): boolean {
  return (client as Keyed).processID !== backend
}

/** Ends a client's connection at once, failing its queries. `end()` would wait for the server to answer. */
export function cut(client: Pg.ClientBase, why: string): void {
  ;(client as Pg.Client).connection.stream.destroy(new Error(why))
}

/** Asks that a client's query be stopped. It needs no free connection, and a pooler passes it on. */
export function cancelQuery(client: Pg.ClientBase): Promise<unknown> {
  const { host, port, processID, secretKey } = client as Keyed
  const request = Buffer.alloc(16)
  for (const [at, word] of [16, CANCEL_REQUEST, processID, secretKey].entries())
    request.writeInt32BE(word, at * 4)
  const socket = connect(host.startsWith('/') ? { path: `${host}/.s.PGSQL.${port}` } : { host, port })
  socket.setTimeout(1000, () => socket.destroy()).on('error', () => {})
  socket.resume().write(request)
  return new Promise((resolve) => socket.on('close', resolve))
}

/** Ends a process of the server. `control` is a new client, since the pool may have none to spare. */
export async function terminate(control: Pg.Client, backend: number): Promise<void> {
  try {
    await control.connect()
    await control.query('select pg_terminate_backend($1)', [backend])
  } finally {
    void control.end()
  }
}
