/** Whose uploads they are, and where they go. */
export interface Target {
  userId: number
  /** The path of the app's resumable uploads. */
  endpoint: string
}

/** The server refuses a request that was meant for another account than the one now signed in. */
export const accountHeader = (userId: number) => ({ 'upload-account': String(userId) })

const ask = (method: string, url: string, userId: number): Promise<Response> =>
  fetch(url, { method, headers: { ...accountHeader(userId), 'tus-resumable': '1.0.0' } })

/** Two files can share a name, a size and a time, so 32 samples of the content count too. */
async function sumOf(file: File): Promise<number> {
  const starts = Array.from({ length: 32 }, (_, at) => Math.floor(((file.size - 4096) * at) / 31))
  const samples = new Uint8Array(
    await new Blob(starts.map((start) => file.slice(start, start + 4096))).arrayBuffer(),
  )
  return samples.reduce((hash, byte) => Math.imul(hash ^ byte, 16_777_619), 1)
}

/** The key under which this browser remembers a file's upload. */
export const fingerprintOf = async (userId: number, file: File): Promise<string> =>
  JSON.stringify([userId, file.name, file.size, file.lastModified, await sumOf(file)])

/** It is kept with the upload, so that a browser that remembers nothing can still tell the file. */
export const stampOf = async (file: File): Promise<string> =>
  `${file.size} ${file.lastModified} ${await sumOf(file)}`

async function remembered(userId: number, file: File) {
  const { urlStorage } = (await import('tus-js-client')).defaultOptions
  return { urlStorage, uploads: await urlStorage.findUploadsByFingerprint(await fingerprintOf(userId, file)) }
}

/** Whether an upload holds the start of this very file. Going on with any other would join two files into one. */
export async function isUploadOf(url: string, userId: number, file: File): Promise<boolean> {
  if ((await remembered(userId, file)).uploads.some(({ uploadUrl }) => uploadUrl === url)) return true
  const { ok, status, headers } = await ask('HEAD', url, userId)
  if (!ok) throw new Error(`The server answered ${status}.`)
  return (headers.get('upload-metadata') ?? '').split(/, */).includes(`stamp ${btoa(await stampOf(file))}`)
}

/** Makes this browser forget its uploads of a file, and gives their addresses. */
export async function forget(userId: number, file: File): Promise<string[]> {
  const { urlStorage, uploads } = await remembered(userId, file)
  for (const { urlStorageKey } of uploads) await urlStorage.removeUpload(urlStorageKey)
  return uploads.flatMap(({ uploadUrl }) => uploadUrl ?? [])
}

/** Frees what the server holds of an upload, and says whether it is gone. */
export const terminate = (url: string, userId: number): Promise<boolean> =>
  ask('DELETE', url, userId).then(
    ({ ok, status }) => ok || status === 404,
    () => false,
  )
