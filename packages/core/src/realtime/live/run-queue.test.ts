import { expect, test } from 'vitest'
import { Lane, RunQueue } from './run-queue.ts'

/** Adds runs that go on until they are ended. */
function addRuns(queue, lane, count, size = 0) {
  const ends = []
  for (let run = 0; run < count; run++) queue.add(lane, size, () => new Promise((end) => ends.push(end)))
  return ends
}

const quickRun = (queue) => queue.add(new Lane(() => 0), 0, async () => 'ran')

test('large results are made two at a time, whoever they are for', async () => {
  const queue = new RunQueue()
  let [running, most] = [0, 0]
  const run = async () => {
    most = Math.max(most, ++running)
    await new Promise(setImmediate)
    running--
  }
  await Promise.all(Array.from({ length: 40 }, () => queue.add(new Lane(() => 0), 1_800_000, run)))
  expect(most).toBeLessThanOrEqual(2)
})

test('slow runs fill their own lane and no other', async () => {
  const queue = new RunQueue()
  const lanes = Array.from({ length: 4 }, () => addRuns(queue, new Lane(() => 0), 100))
  await expect.poll(() => lanes.flat().length).toBe(32)
  expect(await quickRun(queue)).toBe('ran')
  expect(lanes.map((ends) => ends.length)).toEqual([8, 8, 8, 8])
  await expect.poll(() => lanes[0].length, { timeout: 10_000 }).toBe(9)
})

test('a lane without time has one run at once, and goes on after a pause', async () => {
  const queue = new RunQueue()
  const lane = Object.assign(new Lane(() => 1), { activeAt: Number.NEGATIVE_INFINITY })
  const ends = addRuns(queue, lane, 3)
  await expect.poll(() => ends.length).toBe(1)
  lane.activeAt = Number.NEGATIVE_INFINITY
  await quickRun(queue)
  expect(ends).toHaveLength(1)
  ends[0]()
  await quickRun(queue)
  expect(ends).toHaveLength(1)
  await expect.poll(() => ends.length, { timeout: 10_000 }).toBe(2)
})
