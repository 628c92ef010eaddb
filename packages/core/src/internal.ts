// For Firesteel's own packages: what the dev server and the stores need of a running app.
// None of it is covered by the promise of compatibility.

export { readEnvFile } from './config/env-file.ts'
export { type Place, placeOf, traceOf } from './errors/place.ts'
export {
  afterMicrotasks,
  type Caller,
  currentCaller,
  followCallers,
  hasCallers,
  inTurn,
} from './http/caller.ts'
export { extractorsRun } from './http/plan.ts'
export { defaultMemory } from './input/limits.ts'
export { localOnly } from './mail/local-only.ts'
export { cutShort } from './routing/passage.ts'
export { routesOf } from './routing/routes-of.ts'
export type { Endpoint } from './server/endpoint.ts'
export { currentHost, type Host, setHost } from './server/host.ts'
export { type Listener, type ListenOptions, listen } from './server/listen.ts'
export { type CountedQueue, census } from './tracing/census.ts'
export { isObserved, observe, setInspector } from './tracing/observe.ts'
export type { Attributes, Observer, Operation } from './tracing/operation.ts'
export { assertReserve, defaultReserve } from './uploads/disk-room.ts'
export { syncDirectory, syncPath } from './uploads/write-file.ts'
