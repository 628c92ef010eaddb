// Only root could mount a small disk, so in a process that loads this the data folder reports itself as one.
const fs = require('node:fs')
const { join } = require('node:path')

const { DATA_DIR, DISK_SIZE } = process.env

function statfs() {
  const sizeOf = (path) => fs.statSync(join(DATA_DIR, path), { throwIfNoEntry: false })?.size ?? 0
  const used = fs.readdirSync(DATA_DIR, { recursive: true }).reduce((sum, path) => sum + sizeOf(path), 0)
  return { bsize: 1, blocks: Number(DISK_SIZE), bavail: Math.max(0, DISK_SIZE - used), files: 0 }
}

fs.statfsSync = statfs
fs.promises.statfs = async () => statfs()
require('node:module').syncBuiltinESMExports()
