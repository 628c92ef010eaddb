export { type Encryption, encryption } from './encryption.ts'
export { hashPassword, verifyPassword } from './passwords.ts'
export { hashSecret, newSecret, secretsMatch } from './random-secrets.ts'
