export { ApiError } from '@firesteel/headers/internal'
export type { CookieStore } from './cookie-store.ts'
export { type TestClient, type TestClientOptions, testClient } from './test-client.ts'
