import { createRequire } from 'node:module'
import type * as Ws from 'ws'

interface Library {
  WebSocketServer: typeof Ws.WebSocketServer
  Sender: { frame(data: Buffer, options: object): Buffer[] }
}

let library: Library | undefined

/** `ws`, which an app with no open socket never loads. */
export function wsLibrary(): Library {
  library ??= createRequire(import.meta.url)('ws') as Library
  return library
}

const TEXT = { fin: true, opcode: 1, mask: false, readOnly: false, rsv1: false }

/** Texts as WebSocket frames, end to end, ready for any number of sockets. */
export function textFrames(texts: readonly string[]): Buffer {
  const { Sender } = wsLibrary()
  return Buffer.concat(texts.flatMap((text) => Sender.frame(Buffer.from(text), TEXT)))
}
