declare module 'node-radius-client' {
  export default class Client {
    constructor(options: { host: string; hostPort: number; timeout: number; retries: number })
    /** Resolves with any reply whose authenticators are right, whatever its code. */
    send(request: {
      code: 'Access-Request'
      secret: string
      attributes: [string, string][]
      add_message_authenticator: boolean
    }): Promise<{ code: string }>
  }
}
