/** Hands out names that are legal as keys of `components`, each only once. */
export class Names {
  readonly #taken = new Set<string>()

  /** The first of the wishes that is free, or else the last with a number. */
  claim(...wishes: string[]): string {
    const legal = wishes.map((wish) => wish.replace(/[^\w.-]/g, '_').replace(/^__proto__$/, 'proto'))
    let name = legal.find((wish) => !this.#taken.has(wish))
    for (let count = 2; name === undefined || this.#taken.has(name); count++) name = `${legal.at(-1)}${count}`
    this.#taken.add(name)
    return name
  }
}

export const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)

/** `/api/tasks/:id` as `ApiTasksById`. */
export function nameOfPath(path: string): string {
  const words = path.replace(/\/[:*]/g, '/by/').match(/[A-Za-z\d]+/g) ?? ['root']
  return words.map(capitalised).join('')
}

/** `/a/:b/*c` as `/a/{b}/{c}`, with `names` in the place of the path's own. */
export function templateOf(path: string, names: readonly string[]): string {
  let at = 0
  return path.replace(/[^/]+/g, (part) => (/^[:*]/.test(part) ? `{${names[at++]}}` : encodeURI(part)))
}
