/** An SMTP refusal. smtp-server sends `responseCode` and the message. */
export class Reply extends Error {
  readonly responseCode: number
  /** Whose tracking shows it, when that is known. */
  readonly tenantId: string | undefined

  constructor(code: number, text: string, tenantId?: string) {
    super(text)
    this.responseCode = code
    this.tenantId = tenantId
  }
}
