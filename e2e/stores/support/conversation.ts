import { expect, onTestFinished } from 'vitest'
import { Account } from './account.ts'
import type { Instance } from './instance.ts'
import { Member } from './member.ts'
import { until } from './servers.ts'

const room = 'general'
const inFlight = 3
const mostMessages = 50_000

/** Six members, half on each instance, who keep talking until `finish` checks what they all saw. */
export async function startConversation(one: Instance, two: Instance) {
  const accounts = [await Account.register(one, 'first'), await Account.register(two, 'second')]
  const members = [0, 1, 2, 3, 4, 5].map(
    (at) => new Member(accounts[at % 2], room, ...(at < 3 ? [one, two] : [two, one])),
  )
  const said = new Map<string, string>()
  const talking = setInterval(() => {
    for (const member of members) {
      if (member.unacknowledged >= inFlight || said.size >= mostMessages) continue
      const id = `message-${said.size}`
      // Now and then 12,000 bytes, which no NOTIFY could carry.
      const text = said.size % 50 === 0 ? '語'.repeat(4000) : id
      said.set(id, text)
      member.say(id, text)
    }
  }, 15)
  onTestFinished(() => clearInterval(talking))

  return {
    members,
    /** Waits until every member has had more of its own messages stored, and has heard as many. */
    async goesOn(count = 10): Promise<void> {
      const before = members.map(({ acks, events }) => [acks.size, events.length])
      await until(() => {
        const progress = members.map(({ acks, events }, at) =>
          Math.min(acks.size - before[at][0], events.length - before[at][1]),
        )
        expect(Math.min(...progress), `progress of each member: ${progress}`).toBeGreaterThanOrEqual(count)
      })
    },
    async finish(): Promise<void> {
      clearInterval(talking)
      await until(() => {
        expect(members.map(({ unacknowledged }) => unacknowledged)).toEqual(members.map(() => 0))
        for (const { events } of members) expect(events.at(-1)?.seq).toBeGreaterThanOrEqual(said.size)
      })
      const stored = await accounts[0].history(two, room)
      expect(stored.map(({ seq }) => seq)).toEqual(Array.from(said, (_, at) => at + 1))
      expect(new Map(stored.map(({ id, data }) => [id, data.text]))).toEqual(said)
      for (const { events, acks, faults } of members) {
        expect(faults).toEqual([])
        expect(events).toEqual(stored)
        expect([...acks.values()].map((seq) => stored[seq - 1].id)).toEqual([...acks.keys()])
      }
    },
  }
}
