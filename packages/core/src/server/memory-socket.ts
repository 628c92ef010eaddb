import { Duplex } from 'node:stream'

/** One end of a connection that never leaves the process, with what `node:http` and `ws` ask of a socket. */
export class MemorySocket extends Duplex {
  remoteAddress = '127.0.0.1'
  #peer!: MemorySocket
  #wake: (() => void) | undefined

  static pair(): [MemorySocket, MemorySocket] {
    const one = new MemorySocket()
    const other = new MemorySocket()
    one.#peer = other
    other.#peer = one
    return [one, other]
  }

  override _read(): void {
    const wake = this.#wake
    this.#wake = undefined
    wake?.()
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    const peer = this.#peer
    // As on a network, the other side never runs inside our call to write().
    setImmediate(() => {
      if (peer.destroyed || chunk.length === 0) return done()
      peer.#wake = done
      if (peer.push(chunk)) peer._read()
    })
  }

  override _final(done: () => void): void {
    this.#peer.push(null)
    done()
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    const peer = this.#peer
    this._read()
    setImmediate(() => {
      // The peer still reads what was sent before, and closes after that.
      if (peer.readableEnded) peer.destroy()
      else peer.once('end', () => peer.destroy()).push(null)
    })
    done(error)
  }

  setTimeout(): this {
    return this
  }

  setNoDelay(): this {
    return this
  }

  setKeepAlive(): this {
    return this
  }
}
