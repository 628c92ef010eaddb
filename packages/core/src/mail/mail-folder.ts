import { randomBytes } from 'node:crypto'
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { SentAttachment } from './attachments.ts'
import type { SentMail } from './mail.ts'

export interface KeptAttachment extends Omit<SentAttachment, 'content'> {
  /** In bytes. */
  size: number
  /** Its path in the mailbox. */
  url: string
  bytes(): Promise<Buffer>
  text(): Promise<string>
}

export interface KeptMail extends Omit<SentMail, 'attachments'> {
  id: string
  /** An ISO 8601 time. */
  date: string
  attachments?: KeptAttachment[]
}

const MOST_KEPT = 500
const MOST_BYTES = 256 * 1024 * 1024
const PRIVATE = { mode: 0o600 }

/** Mail that goes nowhere. It is kept in files, so that it outlasts a reload: `<id>.json`, and `<id>.0` for an attachment. */
export class MailFolder {
  readonly #path: string
  #lastTime = 0

  constructor(path: string) {
    this.#path = path
  }

  async add({ attachments, ...mail }: SentMail): Promise<void> {
    this.#lastTime = Math.max(Date.now(), this.#lastTime + 1)
    const id = `${this.#lastTime}-${randomBytes(4).toString('hex')}`
    const file = join(this.#path, id)
    await mkdir(this.#path, { recursive: true })
    for (const [at, { content }] of attachments?.entries() ?? [])
      await writeFile(`${file}.${at}`, content, PRIVATE)
    const listed = attachments?.map(({ content, ...rest }) => ({ ...rest, size: content.length }))
    await writeFile(
      file,
      JSON.stringify({ id, date: new Date().toISOString(), ...mail, attachments: listed }),
      PRIVATE,
    )
    await rename(file, `${file}.json`)
    await this.#prune()
  }

  /** Newest first. */
  async list(): Promise<KeptMail[]> {
    const kept: KeptMail[] = []
    for (const name of (await this.#names()).filter((each) => each.endsWith('.json'))) {
      try {
        kept.push(this.#opened(JSON.parse(await readFile(join(this.#path, name), 'utf8'))))
      } catch {
        // It has just made room for a newer one.
      }
    }
    return kept
  }

  #opened(mail: KeptMail): KeptMail {
    for (const [at, attachment] of mail.attachments?.entries() ?? []) {
      attachment.url = `/mailbox/${mail.id}/${at}`
      attachment.bytes = () => readFile(join(this.#path, `${mail.id}.${at}`))
      attachment.text = async () => String(await attachment.bytes())
    }
    return mail
  }

  /** A mail goes whole: its own file sorts before those of its attachments, and is where the counts are checked. */
  async #prune(): Promise<void> {
    let [count, bytes, isOver] = [0, 0, false]
    for (const name of await this.#names()) {
      const path = join(this.#path, name)
      if (name.endsWith('.json')) isOver ||= ++count > MOST_KEPT || bytes > MOST_BYTES
      if (isOver) await rm(path, { force: true })
      else bytes += (await stat(path).catch(() => undefined))?.size ?? 0
    }
  }

  async #names(): Promise<string[]> {
    const names = await readdir(this.#path).catch(() => [])
    return names
      .filter((name) => /^\d+-\w{8}\.(?:json|\d+)$/.test(name))
      .sort()
      .reverse()
  }
}
