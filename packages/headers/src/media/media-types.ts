import { type MediaType, toMediaType } from './media-type.ts'

const KNOWN = {
  any: '*/*',
  binary: 'application/octet-stream',
  json: 'application/json',
  jsonApi: 'application/vnd.api+json',
  problemJson: 'application/problem+json',
  ndjson: 'application/x-ndjson',
  msgpack: 'application/msgpack',
  form: 'application/x-www-form-urlencoded',
  multipart: 'multipart/form-data',
  pdf: 'application/pdf',
  wasm: 'application/wasm',
  webManifest: 'application/manifest+json',
  eventStream: 'text/event-stream',

  text: 'text/plain; charset=utf-8',
  html: 'text/html; charset=utf-8',
  css: 'text/css; charset=utf-8',
  javascript: 'text/javascript; charset=utf-8',
  markdown: 'text/markdown; charset=utf-8',
  csv: 'text/csv; charset=utf-8',
  calendar: 'text/calendar; charset=utf-8',
  xml: 'text/xml; charset=utf-8',

  png: 'image/png',
  jpeg: 'image/jpeg',
  gif: 'image/gif',
  webp: 'image/webp',
  avif: 'image/avif',
  svg: 'image/svg+xml',
  bmp: 'image/bmp',
  tiff: 'image/tiff',
  icon: 'image/vnd.microsoft.icon',

  mp3: 'audio/mpeg',
  aac: 'audio/aac',
  flac: 'audio/flac',
  wav: 'audio/wav',
  oggAudio: 'audio/ogg',
  webmAudio: 'audio/webm',

  mp4: 'video/mp4',
  mpeg: 'video/mpeg',
  webm: 'video/webm',
  oggVideo: 'video/ogg',
  quicktime: 'video/quicktime',

  woff: 'font/woff',
  woff2: 'font/woff2',
  ttf: 'font/ttf',
  otf: 'font/otf',

  zip: 'application/zip',
  gzip: 'application/gzip',
  tar: 'application/x-tar',
  zstd: 'application/zstd',
  sevenZip: 'application/x-7z-compressed',
  rar: 'application/vnd.rar',
} as const

type KnownTypes = { readonly [Name in keyof typeof KNOWN]: MediaType }

function parseKnown(): KnownTypes {
  const entries = Object.entries(KNOWN).map(([name, text]) => [name, toMediaType(text)])
  return Object.freeze(Object.fromEntries(entries))
}

/** The usual media types. Test for one with `type.is(MediaTypes.png)`. */
export const MediaTypes: KnownTypes = /* @__PURE__ */ parseKnown()
