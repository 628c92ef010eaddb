import { ContentDisposition, ETag, MediaType } from '@firesteel/headers'
import { reply } from '../builders/reply.ts'
import { BINARY_TYPE, type Reply } from '../http/reply.ts'
import type { FileStore, SavedFile } from './file-store.ts'

/** A saved file, with the name and the sniffed type that were recorded for it. */
export interface ServedFile extends SavedFile {
  name: string
  type: string
}

/** Formats that browsers show, and that cannot run a script on the page's origin. */
const inlineTypes = new Set([
  ...['png', 'apng', 'jpeg', 'gif', 'webp', 'avif', 'bmp'].map((format) => `image/${format}`),
  ...['mpeg', 'mp4', 'x-m4a', 'aac', 'ogg', 'wav', 'flac', 'webm'].map((format) => `audio/${format}`),
  ...['mp4', 'x-m4v', 'webm', 'ogg', 'quicktime'].map((format) => `video/${format}`),
  'application/pdf',
])

/** Types that a page could load as its own script or style, whatever the disposition says. */
const loadable = /script|css|wasm/i

/** A recorded type may be a shorthand, or no type at all. */
const spelledOut = (type: string): string =>
  type.includes('/') ? type : String(MediaType.parseFlexible(type) ?? BINARY_TYPE)

/** Whether a browser may show an upload of this sniffed type. Never true of HTML or SVG. */
export function isSafeInline(type: string): boolean {
  return inlineTypes.has(spelledOut(type))
}

/**
 * Sends a user's file from a store, with ranges and conditional requests, so that it cannot run on the
 * app's origin: whatever is not safe to show is an attachment. `download` makes any file one.
 */
export function storedFileReply(
  store: FileStore,
  { key, size, sha256, name, type }: ServedFile,
  { download = false }: { download?: boolean | undefined } = {},
): Reply<200, { binary: true }> {
  const whole = spelledOut(type)
  const isInline = isSafeInline(type) && !download
  const sent = reply
    .stream((range) => store.get(key, range), { size, ranges: true })
    .type(loadable.test(whole) ? BINARY_TYPE : whole)
    .header(ETag, { tag: sha256, weak: false })
    .header(ContentDisposition, { type: isInline ? 'inline' : 'attachment', filename: name })
    .header('x-content-type-options', 'nosniff')
    // The browser asks each time, so a file that was deleted, or a sign-out, takes effect at once.
    .header('cache-control', 'private, no-cache')
  // A sandbox would stop the browser's own PDF viewer and media player.
  return isInline ? sent : sent.header('content-security-policy', "default-src 'none'; sandbox")
}
