import { compileErrors, validate } from '@readme/openapi-parser'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'

/** What an independent parser finds wrong with an OpenAPI document. */
export async function openApiFaults(document): Promise<string[]> {
  const result = await validate(structuredClone(document), { resolve: { external: false } })
  const faults = result.valid && result.warnings.length === 0 ? [] : [compileErrors(result)]
  // The parser does not look inside schemas.
  const checker = new DocumentChecker(document)
  for (const name of Object.keys(document.components.schemas))
    checker.faultsAt(['components', 'schemas', name], 0)
  return faults
}

/** The errors that an independent parser finds in an AsyncAPI document. */
export async function asyncApiFaults(document): Promise<string[]> {
  // It takes seconds to load, which tests with no use for it are spared.
  const { Parser } = await import('@asyncapi/parser')
  const diagnostics = await new Parser().validate(structuredClone(document))
  return diagnostics
    .filter(({ severity }) => severity <= 1)
    .map(({ path, message }) => `${path.join('.')}: ${message}`)
}

const escapeStep = (step: string) => encodeURIComponent(step.replaceAll('~', '~0').replaceAll('/', '~1'))

/** Holds real replies and frames against a document, with Ajv. */
export class DocumentChecker {
  readonly #document
  readonly #ajv = addFormats(new Ajv2020({ strict: false, allErrors: true }))

  constructor(document) {
    this.#document = document
    this.#ajv.addSchema(document, 'document')
  }

  faultsAt(steps: string[], value: unknown): string[] {
    const check = this.#ajv.getSchema(`document#/${steps.map(escapeStep).join('/')}`)
    return check(value) ? [] : check.errors.map(({ instancePath, message }) => `${instancePath} ${message}`)
  }

  /** `path` is as the document has it. JSON must have a schema; the range `4XX` or `5XX` may stand for a status. */
  replyFaults(
    method: string,
    path: string,
    status: number,
    type: string | undefined,
    body: unknown,
  ): string[] {
    const at = `${method} ${path} ${status}`
    const responses = this.#document.paths[path]?.[method.toLowerCase()]?.responses ?? {}
    const key = [String(status), `${String(status)[0]}XX`].find((each) => each in responses)
    if (!key) return [`${at} is not in the document`]
    const { content } = responses[key]
    const essence = type?.split(';')[0]
    if (!content) return essence === 'application/json' ? [`${at} sends JSON that has no schema`] : []
    if (!content[essence]) return [`${at} sends ${essence}, which is not in the document`]
    if (!content[essence].schema) return []
    const steps = ['paths', path, method.toLowerCase(), 'responses', key, 'content', essence, 'schema']
    return this.faultsAt(steps, body).map((fault) => `${at}: ${fault}`)
  }

  /** The name of the message that a frame fits, among those the server does `action` with at that address. */
  messageFor(address: string, action: 'send' | 'receive', frame: unknown): string | undefined {
    const { channels, operations } = this.#document
    const id = Object.keys(channels).find((each) => channels[each].address === address)
    const { messages } = Object.values(operations).find(
      (operation) => operation.action === action && operation.channel.$ref === `#/channels/${id}`,
    )
    return messages
      .map(({ $ref }) => $ref.split('/').at(-1))
      .find((name) => this.faultsAt(['channels', id, 'messages', name, 'payload'], frame).length === 0)
  }
}
