import { UsageError } from '../command-line/failure.ts'

/** PostgreSQL cuts names at 63 bytes, and those of indexes and keys are longer than their table's. */
const LONGEST_NAME = 40

const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)

/** A name, in each form that code and pages need. It holds only ASCII letters and digits, so it is safe in any of them. */
export class Words {
  readonly #words: readonly string[]

  constructor(words: readonly string[]) {
    this.#words = words
  }

  /** Reads `blog-post`, `blog_post`, `blogPost`, `BlogPost` and `blog post` alike. */
  static read(text: string, what: string, longest = LONGEST_NAME): Words {
    const name = text.trim()
    if (!/^[a-z][a-z\d]*(?:[-_ ][a-z\d]+)*$/i.test(name) || name.length > longest) {
      throw new UsageError(
        `${JSON.stringify(text)} cannot name ${what}, as it becomes a name in code. Use up to ${longest} characters: a letter from a to z, then letters and digits, with - or _ between words.`,
      )
    }
    const spaced = name.replace(/([a-z\d])([A-Z])/g, '$1 $2').replace(/([A-Z])([A-Z][a-z]{2})/g, '$1 $2')
    return new Words(spaced.toLowerCase().split(/[-_ ]/))
  }

  withLast(change: (word: string) => string): Words {
    return new Words(this.#words.with(-1, change(this.#words.at(-1) ?? '')))
  }

  /** `blogPost` */
  get camel(): string {
    return this.#words.map((word, at) => (at === 0 ? word : capital(word))).join('')
  }

  /** `BlogPost` */
  get pascal(): string {
    return capital(this.camel)
  }

  /** `blog-post` */
  get kebab(): string {
    return this.#words.join('-')
  }

  /** `blog post` */
  get text(): string {
    return this.#words.join(' ')
  }

  /** `Blog post` */
  get label(): string {
    return capital(this.text)
  }

  /** `a blog post` */
  get withArticle(): string {
    return `${/^(?:[aeio]|u(?!ni|s[aeu]|r[il]|ti)|hour|honou?r)/.test(this.text) ? 'an' : 'a'} ${this.text}`
  }
}
