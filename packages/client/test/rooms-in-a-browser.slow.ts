import { reply, router } from 'firesteel'
import { expect, test } from 'vitest'
import { useBrowser } from '../../core/test/browser.ts'
import { chatApp } from '../../core/test/chat.ts'
import { start } from '../../core/test/serve.ts'
import { bundleClient } from './bundle.ts'
import { networkTo } from './network.ts'

const openPage = useBrowser()

test('a page resumes its room and its event streams, and learns why it is refused', async () => {
  const { app, say } = chatApp()
  app.merge(router().get('/', () => reply.html('<!doctype html><title>Rooms</title>')))
  const network = await networkTo((await start(app)).url)
  const { page } = await openPage()
  await page.goto(network.url)
  await page.addScriptTag({ content: await bundleClient('createClient', 'joinRoom', 'openEvents') })
  await page.addScriptTag({
    content: `
    const api = client.createClient()
    const as = (user) => ({ params: { room: 'a', user }, backoff: { max: 100 } })
    const [room, refused] = ['first', 'banned'].map((user) => client.joinRoom(api, '/:room/:user', as(user)))
    const [typed, native] = [[], []]
    client.openEvents(api, '/:room/:user/events', { ...as('first'), onEvent: ({ event, data }) => event === 'message' && typed.push(data.text) })
    new EventSource('/a/first/events?after=0').onmessage = ({ data }) => native.push(JSON.parse(data).text)`,
  })
  const inPage = (code: string) => expect.poll(() => page.evaluate(code), { timeout: 30_000 })
  await inPage('[room, refused].map((each) => each.getSnapshot())').toMatchObject([
    { status: 'open' },
    { status: 'refused', error: { status: 403, message: 'Not for you' } },
  ])
  await say(1, 'before')
  await inPage('native').toEqual(['before'])
  network.isUp = false
  network.cut()
  await inPage('room.getSnapshot().status').toBe('reconnecting')
  await say(1, 'missed')
  await page.evaluate(`room.publish({ text: 'typed offline' }).id`)
  network.isUp = true
  const all = ['before', 'missed', 'typed offline']
  await inPage('[room.getSnapshot().events.map(({ data }) => data.text), native]').toEqual([all, all])
  await inPage('typed.slice(-2)').toEqual(all.slice(1))
}, 120_000)
