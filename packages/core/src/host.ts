// For tools that run an app's entry file, such as `firesteel dev`. Apps need none of this.

export { readEnvFile } from './config/env-file.ts'
export { routesOf } from './routing/routes-of.ts'
export type { Endpoint } from './server/endpoint.ts'
export { currentHost, type Host, setHost } from './server/host.ts'
export { type Listener, type ListenOptions, listen } from './server/listen.ts'
