import { expect, test } from 'vitest'
import { hurryWhatFollows, Slots } from './slots.ts'

function pool(size, reserve, timeout = undefined) {
  const slots = new Slots(size, reserve, timeout)
  const held = []
  const ask = async (name, lane, isWrite = false) =>
    held.push({ name, slot: await slots.take({ lane, method: 'PUT', path: lane }, isWrite) })
  const names = () => new Promise(setImmediate).then(() => held.map(({ name }) => name).join(''))
  const releaseFirst = () => held.shift().slot.release()
  return { ask, names, releaseFirst }
}

test('the reserve is for lanes that hold nothing, and its last slot for a read', async () => {
  const { ask, names } = pool(4, 2)
  for (const name of 'abcd') void ask(name, '/locked', true)
  void ask('e', '/other', true)
  void ask('f', '/third', true)
  void ask('g', 'reader')
  expect(await names()).toBe('abeg')
})

test('lanes take turns, and work that holds a large result goes first in its own', async () => {
  const { ask, names, releaseFirst } = pool(1, 0)
  for (const name of 'abc') void ask(name, 'greedy')
  void ask('x', 'other')
  hurryWhatFollows()
  void ask('!', 'greedy')
  let order = ''
  for (let count = 0; count < 5; count++) {
    order += await names()
    releaseFirst()
  }
  expect(order).toBe('a!xbc')
})

test('whoever waits too long gets a 503, and no slot is lost', async () => {
  const { ask, names, releaseFirst } = pool(1, 0, 10)
  await ask('a', 'one')
  await expect(ask('b', 'two')).rejects.toMatchObject({ code: 'DATABASE_BUSY' })
  releaseFirst()
  await ask('c', 'two')
  expect(await names()).toBe('c')
})
