import type { SecurityPolicy, TransportSecurity } from '@firesteel/headers'

/** `web` for pages, `api` for data alone, `strict` for isolated pages, `development` for hot reload. */
export type SecurityPreset = 'web' | 'api' | 'strict' | 'development'

interface Preset {
  policy: SecurityPolicy
  hsts: TransportSecurity | false
  headers: Readonly<Record<string, string>>
}

const SELF = "'self'"
const NONE = "'none'"
const INLINE = "'unsafe-inline'"
const YEAR = 365 * 24 * 60 * 60

// No upgrade-insecure-requests: it breaks a site on plain http, and HSTS does its job on https.
const pagePolicy = {
  'default-src': [SELF],
  'script-src': [SELF],
  'style-src': [SELF, INLINE],
  'img-src': [SELF, 'data:', 'blob:'],
  'media-src': [SELF, 'data:', 'blob:'],
  // Vite writes small assets into the bundle as data: URLs.
  'font-src': [SELF, 'data:'],
  'connect-src': [SELF],
  'object-src': [NONE],
  'base-uri': [SELF],
  'form-action': [SELF],
  'frame-ancestors': [SELF],
}

const pageHeaders = {
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
  'referrer-policy': 'strict-origin-when-cross-origin',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
}

export const presets: Readonly<Record<SecurityPreset, Preset>> = {
  web: { policy: pagePolicy, hsts: { maxAge: YEAR }, headers: pageHeaders },
  api: {
    policy: { 'default-src': [NONE], 'frame-ancestors': [NONE] },
    hsts: { maxAge: YEAR },
    headers: {
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
      'referrer-policy': 'no-referrer',
      'cross-origin-resource-policy': 'same-origin',
    },
  },
  strict: {
    policy: {
      'default-src': [NONE],
      'script-src': [SELF],
      'style-src': [SELF],
      'img-src': [SELF],
      'media-src': [SELF],
      'font-src': [SELF],
      'connect-src': [SELF],
      'manifest-src': [SELF],
      'base-uri': [NONE],
      'form-action': [SELF],
      'frame-ancestors': [NONE],
    },
    hsts: { maxAge: 2 * YEAR, includeSubDomains: true },
    headers: {
      ...pageHeaders,
      'x-frame-options': 'DENY',
      // Under no-referrer a page's own forms would be sent with `Origin: null`.
      'referrer-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
      'origin-agent-cluster': '?1',
      'permissions-policy': 'camera=(), geolocation=(), microphone=(), payment=(), usb=()',
    },
  },
  // As near to `web` as Vite allows, so that what production would block shows early.
  development: {
    policy: {
      ...pagePolicy,
      'script-src': [SELF, INLINE],
      'connect-src': [SELF, 'ws:', 'wss:'],
      // Vite waits for a restarted server in a worker made from a blob.
      'worker-src': [SELF, 'blob:'],
    },
    hsts: false,
    headers: pageHeaders,
  },
}
