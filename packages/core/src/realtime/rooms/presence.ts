/** A member's id, and the member as JSON text. */
export type MemberEntry = [id: string, json: string]

/** Who is in which room, on this instance and on the others. A member with several connections counts once. */
export class Presence {
  readonly #local = new Map<string, Map<string, { json: string; connections: number }>>()
  readonly #remote = new Map<string, Map<string, MemberEntry[]>>()
  readonly #onChange: (room: string, isLocal: boolean) => void

  constructor(onChange: (room: string, isLocal: boolean) => void) {
    this.#onChange = onChange
  }

  get hasLocalMembers(): boolean {
    return this.#local.size > 0
  }

  enter(room: string, [id, json]: MemberEntry): void {
    const members = this.#local.get(room) ?? new Map()
    const earlier = members.get(id)
    this.#local.set(room, members.set(id, { json, connections: (earlier?.connections ?? 0) + 1 }))
    if (earlier?.json !== json) this.#onChange(room, true)
  }

  leave(room: string, [id]: MemberEntry): void {
    const members = this.#local.get(room)
    const member = members?.get(id)
    if (!members || !member || --member.connections > 0) return
    members.delete(id)
    if (members.size === 0) this.#local.delete(room)
    this.#onChange(room, true)
  }

  localMembers(room: string): MemberEntry[] {
    return Array.from(this.#local.get(room) ?? [], ([id, { json }]) => [id, json])
  }

  census(): [room: string, members: MemberEntry[]][] {
    return Array.from(this.#local.keys(), (room) => [room, this.localMembers(room)])
  }

  membersOf(room: string): string[] {
    const elsewhere = [...this.#remote.values()].flatMap((rooms) => rooms.get(room) ?? [])
    return [...new Map([...elsewhere, ...this.localMembers(room)]).values()]
  }

  /** Takes another instance's word for who is in one room there. */
  report(instance: string, room: string, members: MemberEntry[]): void {
    const rooms = this.#remote.get(instance) ?? new Map()
    if (members.length > 0) rooms.set(room, members)
    else rooms.delete(room)
    if (rooms.size > 0) this.#remote.set(instance, rooms)
    else this.#remote.delete(instance)
    this.#onChange(room, false)
  }

  /** Takes another instance's word for all its rooms. */
  replace(instance: string, census: [room: string, members: MemberEntry[]][]): void {
    const left = Array.from(
      this.#remote.get(instance)?.keys() ?? [],
      (room) => [room, []] as (typeof census)[0],
    )
    for (const [room, members] of new Map([...left, ...census])) this.report(instance, room, members)
  }
}
