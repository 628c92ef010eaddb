// Lowers the cost of scrypt in this process, for tests that make hundreds of accounts. At its real cost, hashing their
// passwords takes a third of the time. A hash that is made here is good only in a process that has loaded this too.
const crypto = require('node:crypto')

const { scrypt } = crypto
crypto.scrypt = (password, salt, length, options, done) =>
  scrypt(password, salt, length, { ...options, N: 16 }, done)
require('node:module').syncBuiltinESMExports()
