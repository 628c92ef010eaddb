/** Why a mail did not go. */
export class MailError extends Error {
  override readonly name = 'MailError'
  /** Whether sending it again would fail the same way, or repeat it to those who have it. */
  readonly permanent: boolean

  constructor(message: string, options: { permanent: boolean }) {
    super(message)
    this.permanent = options.permanent
  }
}

export const refuse = (reason: string): MailError =>
  new MailError(`A mail cannot be sent: ${reason}`, { permanent: true })
