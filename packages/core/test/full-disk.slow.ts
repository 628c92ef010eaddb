import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { filesIn, scratchFolder, upload } from './uploads.ts'

const server = fileURLToPath(new URL('./upload-server.js', import.meta.url))

test.for(['declared', 'streamed'])(
  '%s: a write that finds no room is a 507, and leaves nothing',
  async (way, { skip }) => {
    skip(process.platform === 'win32', 'It needs ulimit')
    const folder = scratchFolder()
    // Past this size the system takes part of a write and refuses the next, as a full disk does.
    const child = spawn('sh', ['-c', 'ulimit -f 2001 && exec "$@"', 'sh', process.execPath, server, folder], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      env: { ...process.env, NODE_ENV: 'production' },
    })
    onTestFinished(() => void child.kill('SIGKILL'))
    const [url] = await Promise.race([once(child, 'message'), once(child, 'exit')])
    const send = (size) => fetch(`${url}/${way}`, upload(['a', new File([Buffer.alloc(size)], 'a')]))

    expect(await (await send(8_000_000)).json()).toMatchObject({
      status: 507,
      error_code: 'STORAGE_FULL',
      message: expect.stringMatching(/no room/),
    })
    expect(filesIn(folder)).toEqual([])
    expect((await send(500_000)).status).toBe(200)
    await expect.poll(() => filesIn(folder)).toHaveLength(1)
  },
)
