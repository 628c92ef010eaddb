type Instance = { readonly url: string }

const password = 'a long password'

/** A signed-in user, whose cookie may be sent to any instance. */
export class Account {
  readonly id: number
  readonly email: string
  readonly cookie: string

  static register(instance: Instance, name: string): Promise<Account> {
    return Account.#enter(instance, 'register', { email: `${name}@example.com`, name, password })
  }

  static async #enter(instance: Instance, route: string, body: object): Promise<Account> {
    const response = await send(instance, 'POST', `/api/accounts/${route}`, body)
    if (!response.ok) throw new Error(`${route} gave ${response.status}: ${await response.text()}`)
    return new Account(await response.json(), response.headers.getSetCookie()[0]?.split(';')[0] ?? '')
  }

  private constructor({ id, email }: { id: number; email: string }, cookie: string) {
    this.id = id
    this.email = email
    this.cookie = cookie
  }

  /** The same user in another browser. */
  signInAgain(instance: Instance): Promise<Account> {
    return Account.#enter(instance, 'login', { email: this.email, password })
  }

  send(instance: Instance, method: string, path: string, body?: object, headers = {}): Promise<Response> {
    return send(instance, method, path, body, { cookie: this.cookie, ...headers })
  }

  /** The JSON of a reply that must be a success. */
  async call(instance: Instance, method: string, path: string, body?: object) {
    const response = await this.send(instance, method, path, body)
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${await response.text()}`)
    return response.status === 204 ? undefined : response.json()
  }

  /** Every page of the task list. */
  async tasks(instance: Instance, filter = '') {
    const tasks = []
    for (let cursor = ''; cursor !== null; ) {
      const page = await this.call(instance, 'GET', `/api/tasks?limit=200&cursor=${cursor}&${filter}`)
      tasks.push(...page.items)
      cursor = page.nextCursor
    }
    return tasks
  }

  /** Every page of a room's history, oldest first. */
  async history(instance: Instance, room: string) {
    const events = []
    for (let before = ''; before !== null; ) {
      const page = await this.call(
        instance,
        'GET',
        `/api/chat/rooms/${room}/messages?limit=200&before=${before}`,
      )
      events.unshift(...page.items)
      before = page.nextBefore
    }
    return events
  }

  async upload(instance: Instance, name: string, bytes: Uint8Array<ArrayBuffer>) {
    const form = new FormData()
    form.append('files', new Blob([bytes]), name)
    return (await this.call(instance, 'POST', '/api/files', form)).items[0]
  }

  async download(instance: Instance, id: number, headers = {}): Promise<{ status: number; bytes: Buffer }> {
    const response = await this.send(instance, 'GET', `/api/files/${id}/content`, undefined, headers)
    return { status: response.status, bytes: Buffer.from(await response.arrayBuffer()) }
  }
}

export function send(instance: Instance, method: string, path: string, body?: object, headers = {}) {
  const isJson = body !== undefined && !(body instanceof FormData)
  return fetch(instance.url + path, {
    method,
    headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
    body: isJson ? JSON.stringify(body) : (body as FormData | undefined),
  })
}
