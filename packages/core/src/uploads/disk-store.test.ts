import { spawnSync } from 'node:child_process'
import { utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { diskStore } from 'firesteel'
import { expect, test } from 'vitest'
import { fileStoreContract } from '../../test/file-store-contract.ts'
import { gate } from '../../test/serve.ts'
import { filesIn, scratchFolder } from '../../test/uploads.ts'

fileStoreContract(() => {
  const folder = scratchFolder()
  return {
    store: diskStore(join(folder, 'made', 'later')),
    unfinished: () => filesIn(folder).filter((name) => name.endsWith('.part')).length,
  }
})

test("sweeps a dead process's file at once, and another machine's only when it is old", async () => {
  const folder = scratchFolder()
  const store = diskStore(folder)
  const [begun, rest] = [gate(), gate()]
  const putting = store.put(
    (async function* () {
      begun.open()
      yield await rest.opened.then(() => Buffer.from('late'))
    })(),
  )
  await begun.opened
  const [live] = filesIn(folder)
  const { pid: deadPid } = spawnSync(process.execPath, ['--version'])
  const dead = live.replace(`-${process.pid}-`, `-${deadPid}-`)
  const elsewhere = dead.replace(/^\w+/, 'a'.repeat(12))
  const old = dead.replace(/^\w+/, 'b'.repeat(12))
  for (const name of [dead, elsewhere, old, 'notes.txt']) writeFileSync(join(folder, 'unfinished', name), '')
  for (const name of [old, 'notes.txt']) utimesSync(join(folder, 'unfinished', name), 0, 0)

  expect(await store.sweep()).toBe(2)
  expect(filesIn(folder).sort()).toEqual([live, elsewhere, 'notes.txt'].sort())
  rest.open()
  expect((await putting).size).toBe(4)
})
