import { randomInt, randomUUID } from 'node:crypto'

// Browser tests run side by side on one database, so each process counts from a place of its own.
let count = randomInt(100_000, 900_000)

/** A number that no earlier sample had. */
export const nextNumber = (): number => ++count

export const dayNumber = (n: number): string => new Date(Date.UTC(2030, 0, n)).toISOString().slice(0, 10)

export const inTurn = <Value>(values: readonly [Value, ...Value[]], n: number): Value => values[n % values.length] ?? values[0]

type Send = (path: string, init: RequestInit) => Promise<Response>

async function post(send: Send, path: string, values: object) {
  const json = { headers: { 'content-type': 'application/json' }, body: JSON.stringify(values) }
  const response = await send(path, { method: 'POST', ...(values instanceof FormData ? { body: values } : json) })
  if (!response.ok) throw new Error(`POST ${path} gave ${response.status}: ${await response.text()}`)
  return response.json()
}

/** The team whose rows are made, and a way to get the id of a member. */
interface InTeam {
  teamId: number
  member(): Promise<number>
}

/** Makes what a test needs through the API, as one visitor. Each method gives the new id. */
export function makerFor(visitor: { fetch: Send; another(): { fetch: Send } }, team?: InTeam) {
  return {
    add: async (path: string, values: object): Promise<number> => (await post(visitor.fetch, path.replace(':teamId', String(team?.teamId)), values)).id,
% if (knowsUsers) {
    /** Someone whom the visitor has added, and so may pick. */
% }
    async account(name = 'Someone else'): Promise<number> {
      const account = { name, email: `${randomUUID()}@example.com`, password: randomUUID() }
% if (knowsUsers) {
      await post(visitor.another().fetch, '/api/accounts/register', account)
      return (await post(visitor.fetch, '/api/users', { email: account.email })).id
% } else {
      return (await post(visitor.another().fetch, '/api/accounts/register', account)).id
% }
    },
    member: async (): Promise<number> => team?.member() ?? 0,
    async upload(): Promise<number> {
      const form = new FormData()
      form.set('files', new File(['A sample file'], 'sample.txt'))
      return (await post(visitor.fetch, '/api/files', form)).items[0].id
    },
  }
}

export type Maker = ReturnType<typeof makerFor>
