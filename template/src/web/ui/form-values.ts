/** A form's fields by name, as the values that JSON routes take. An optional field left blank is `null`. */
export class FormValues {
  readonly #data: FormData

  constructor(form: HTMLFormElement) {
    this.#data = new FormData(form)
  }

  text(name: string): string {
    const value = this.#data.get(name)
    return typeof value === 'string' ? value : ''
  }

  optionalText(name: string): string | null {
    return this.text(name).trim() === '' ? null : this.text(name)
  }

  /** A blank is NaN, which the server refuses at the field. It must never pass for 0. */
  number(name: string): number {
    return Number.parseFloat(this.text(name))
  }

  optionalNumber(name: string): number | null {
    return this.text(name) === '' ? null : this.number(name)
  }

  checked(name: string): boolean {
    return this.#data.has(name)
  }

  /** The moment that a date and time field names in the reader's time zone, as UTC. */
  dateTime(name: string): string {
    return this.optionalDateTime(name) ?? ''
  }

  optionalDateTime(name: string): string | null {
    return this.text(name) === '' ? null : new Date(this.text(name)).toJSON()
  }
}
