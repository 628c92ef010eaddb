import { createRequire } from 'node:module'
import type * as Ws from 'ws'

interface Library {
  WebSocketServer: typeof Ws.WebSocketServer
}

let library: Library | undefined

/** `ws`, which an app with no open socket never loads. */
export function wsLibrary(): Library {
  library ??= createRequire(import.meta.url)('ws') as Library
  return library
}
