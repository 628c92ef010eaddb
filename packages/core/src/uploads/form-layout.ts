import { inspect, type JsonSchema } from '../schema/inspect.ts'
import type { Schema } from '../schema/schema.ts'

/** What a schema wants of a file that arrives under some name. */
export interface FileSlot {
  maxSize: number
  /** Whether a second file under this name would have nowhere to go. */
  isSingle: boolean
}

type Node = JsonSchema | boolean | undefined

const ANYTHING: JsonSchema = {}

const isFile = ({ format }: JsonSchema): boolean => format === 'binary'
const isOpen = ({ type }: JsonSchema): boolean => type === undefined

/** Where a schema has files. It is known before validation, so that an unwanted file is never stored. */
export class FormLayout {
  readonly #root: JsonSchema

  constructor(schema: Schema) {
    this.#root = inspect(schema).input
  }

  /** Whether no form without a file can pass. */
  get requiresFile(): boolean {
    return this.#requiresFile(this.#root, [])
  }

  /** The slot for a field such as `photos[]` or `album[cover]`, or undefined if no file belongs there. */
  slotOf(name: string): FileSlot | undefined {
    const steps = /^[^[\]]+(?:\[[^[\]]*\])+$/.test(name) ? name.replaceAll(']', '').split('[') : [name]
    let here = this.#choices([this.#root])
    for (const step of steps) here = this.#choices(here.flatMap((node) => this.#inside(node, step)))
    const takesFile = (node: JsonSchema): boolean => isFile(node) || isOpen(node)
    const listed = this.#choices(here.flatMap((node) => this.#inside(node, ''))).filter(takesFile)
    const files = [...here.filter(takesFile), ...listed]
    if (files.length === 0) return undefined
    const sizes = files.map((node) => (node['x-max-size'] as number | undefined) ?? Number.POSITIVE_INFINITY)
    return { maxSize: Math.max(...sizes), isSingle: listed.length === 0 && !steps.includes('') }
  }

  #inside(node: JsonSchema, step: string): Node[] {
    if (isOpen(node)) return [ANYTHING]
    if (node.type === 'array') {
      return /^\d*$/.test(step) ? [...(node.prefixItems ?? []), node.items as Node] : []
    }
    if (node.type !== 'object' || step === '') return []
    const { properties = {}, additionalProperties } = node
    return [Object.hasOwn(properties, step) ? properties[step] : additionalProperties]
  }

  /** The plain schemas behind references and unions. */
  #choices(nodes: readonly Node[], seen: Set<Node> = new Set()): JsonSchema[] {
    return nodes.flatMap((node) => {
      if (!node || seen.has(node)) return []
      seen.add(node)
      if (node === true) return [ANYTHING]
      if (node.type !== undefined) return [node]
      const branches =
        node.$ref === undefined ? (node.anyOf ?? node.oneOf ?? node.allOf) : [this.#follow(node.$ref)]
      return branches ? this.#choices(branches, seen) : [node]
    })
  }

  #follow(reference: string): Node {
    const name = reference.split('/')[2]?.replaceAll('~1', '/').replaceAll('~0', '~')
    return name === undefined ? this.#root : (this.#root.$defs?.[name] ?? true)
  }

  #requiresFile(node: Node, above: readonly Node[]): boolean {
    if (!node || above.includes(node)) return false
    return this.#choices([node]).every((choice) => {
      const { type, required = [], properties, items } = choice
      // A form cannot send an empty list, so a list that is required has an item.
      const needed = type === 'array' ? [items as Node] : required.map((key) => properties?.[key])
      return isFile(choice) || needed.some((inner) => this.#requiresFile(inner, [...above, node]))
    })
  }
}
