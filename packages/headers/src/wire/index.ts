// What the typed client, the test client and `urlFor` share. It is here because neither of their
// packages may load the other, and it is no part of this package's public API.
export { ApiError } from './api-error.ts'
export { type Caller, createCaller, type Send } from './caller.ts'
export { EVENTS_ACCEPT, EventReader, type ReadEvent } from './event-reader.ts'
export { Mailbox } from './mailbox.ts'
export { streamWithProgress } from './progress.ts'
export { type CallerOptions, type HeaderSource, headersOf } from './request.ts'
export { type Fault, noReply, readResult } from './result.ts'
export { buildUrl } from './url.ts'
