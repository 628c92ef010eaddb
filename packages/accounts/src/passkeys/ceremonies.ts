import type { Services } from '@firesteel/app'
import {
  generateAuthenticationOptions,
  generateRegistrationOptions,
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
} from '@simplewebauthn/server'
import { decodeAttestationObject, isoBase64URL } from '@simplewebauthn/server/helpers'
import type { Caller } from '../credentials/credentials.ts'
import type { Proof } from '../credentials/sign-in.ts'
import {
  addChallenge,
  CHALLENGE_TIME,
  findPasskey,
  listPasskeys,
  recordUse,
  takeChallenge,
} from './queries.ts'
import type { NewPasskey, PasskeyLogin } from './schema.ts'

/** A passkey belongs to one host name. An IP address cannot have any, so development uses localhost. */
const siteOf = ({ appUrl }: Services): URL => new URL(appUrl.replace('//127.0.0.1', '//localhost'))

function expected(services: Services, use: string) {
  const { origin, hostname } = siteOf(services)
  const expectedChallenge = (challenge: string) => takeChallenge(services.db, use, challenge)
  return { expectedOrigin: origin, expectedRPID: hostname, expectedChallenge, requireUserVerification: true }
}

export async function startRegistration(services: Services, { user, credentialId }: Caller) {
  const { hostname } = siteOf(services)
  const options = await generateRegistrationOptions({
    rpID: hostname,
    rpName: services.config.APP_NAME,
    // A device keeps one passkey for each host name and handle, and many apps may share `localhost`.
    userID: crypto.getRandomValues(new Uint8Array(32)),
    userName: user.email,
    userDisplayName: user.name,
    timeout: CHALLENGE_TIME,
    excludeCredentials: (await listPasskeys(services.db, user.id)).map(({ keyId }) => ({ id: keyId })),
    authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
  })
  await addChallenge(services.db, `register ${credentialId}`, options.challenge)
  return options
}

/** Gives what to store. It throws, with the reason, if the answer is not right. */
export async function finishRegistration(services: Services, caller: Caller, { credential }: NewPasskey) {
  // None was asked for, and checking the other kinds may fetch addresses that their certificates name.
  const format = decodeAttestationObject(isoBase64URL.toBuffer(credential.response.attestationObject)).get(
    'fmt',
  )
  if (format !== 'none' && format !== 'packed')
    throw new Error('It has an attestation that was not asked for.')
  const { registrationInfo } = await verifyRegistrationResponse({
    ...expected(services, `register ${caller.credentialId}`),
    response: { ...credential, clientExtensionResults: {} },
  })
  if (registrationInfo?.credential.id !== credential.id) throw new Error('Its signature or its id is wrong.')
  const { id, publicKey, counter } = registrationInfo.credential
  return { keyId: id, publicKey: isoBase64URL.fromBuffer(publicKey), counter }
}

export async function startSignIn(services: Services) {
  const rpID = siteOf(services).hostname
  const options = await generateAuthenticationOptions({
    rpID,
    timeout: CHALLENGE_TIME,
    userVerification: 'required',
  })
  await addChallenge(services.db, 'sign-in', options.challenge)
  return options
}

/** It throws, with the reason, if the answer is not right. */
export async function finishSignIn(
  services: Services,
  { credential, remember }: PasskeyLogin,
): Promise<Proof> {
  const passkey = await findPasskey(services.db, credential.id)
  if (!passkey) throw new Error('No account has it.')
  const { verified, authenticationInfo } = await verifyAuthenticationResponse({
    ...expected(services, 'sign-in'),
    response: { ...credential, clientExtensionResults: {} },
    credential: {
      id: passkey.keyId,
      publicKey: isoBase64URL.toBuffer(passkey.publicKey),
      counter: passkey.counter,
    },
  })
  if (!verified) throw new Error('Its signature is wrong.')
  return {
    userId: passkey.userId,
    remember,
    holds: (trx) => recordUse(trx, passkey, authenticationInfo.newCounter),
  }
}
