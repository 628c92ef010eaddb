// The bystander. It has a thread of its own, so that reading a scenario's large replies does not delay it.
import { parentPort, workerData } from 'node:worker_threads'
import { Client } from './client.ts'
import { BYSTANDERS, BYSTANDERS_ISSUE } from './rows.ts'

/** The milliseconds of each request that was sent since the last question. */
export interface Waits {
  reads: number[]
  writes: number[]
  failures: number
}

const clients = BYSTANDERS.map((account) => new Client(workerData, account))
let sent: Promise<{ isWrite: boolean; isOk: boolean; wait: number }>[] = []
let turn = 0

async function send() {
  const isWrite = ++turn % 5 === 0
  const client = clients[turn % clients.length] as Client
  const start = performance.now()
  const answer = isWrite
    ? client.send('PATCH', BYSTANDERS_ISSUE, { title: `Edit ${turn}` })
    : client.send('GET', BYSTANDERS_ISSUE)
  const isOk = await answer.then(
    ({ status }) => status === 200,
    () => false,
  )
  return { isWrite, isOk, wait: performance.now() - start }
}

// A server that has been at work for a while has compiled its code and opened its connections.
await Promise.all(
  Array.from({ length: 12 }, async () => {
    for (let count = 0; count < 150; count++) await send()
  }),
)
parentPort?.postMessage('warm')

// It waits for no reply, or a stall would count as one slow request.
setInterval(() => sent.push(send()), 25)

parentPort?.on('message', async () => {
  const ending = Promise.all(sent)
  sent = []
  const all = await ending
  const waits = (ofWrites: boolean) =>
    all.filter(({ isWrite }) => isWrite === ofWrites).map(({ wait }) => wait)
  const failures = all.filter(({ isOk }) => !isOk).length
  parentPort?.postMessage({ reads: waits(false), writes: waits(true), failures } satisfies Waits)
})
