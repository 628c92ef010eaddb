import { selfSignedCertificate } from '../src/server/self-signed.ts'

/** A throwaway certificate for loopback: pass it as `tls`, and its `cert` as a client's `ca`. */
export const certificate = await selfSignedCertificate()
