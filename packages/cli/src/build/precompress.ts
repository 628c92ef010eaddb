import { readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { brotliCompress, constants, gzip } from 'node:zlib'

const compressible = /\.(?:html|css|m?js|json|map|svg|txt|xml|webmanifest|wasm|ico|ttf|otf)$/i
/** Brotli's best level takes over a second for each megabyte. */
const MOST_BYTES_AT_BEST = 8 * 1024 * 1024

async function writeVariants(file: string): Promise<void> {
  const bytes = await readFile(file)
  const params = { [constants.BROTLI_PARAM_QUALITY]: bytes.length > MOST_BYTES_AT_BEST ? 6 : 11 }
  const [br, gz] = await Promise.all([
    promisify(brotliCompress)(bytes, { params }),
    promisify(gzip)(bytes, { level: 9 }),
  ])
  if (br.length < bytes.length) await writeFile(`${file}.br`, br)
  if (gz.length < bytes.length) await writeFile(`${file}.gz`, gz)
}

/** Writes `.br` and `.gz` beside each file that they make smaller. */
export async function precompress(folder: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) await precompress(path)
    else if (compressible.test(entry.name)) await writeVariants(path)
  }
}
