declare module 'radius' {
  const radius: {
    encode(request: {
      code: 'Access-Request'
      secret: string
      attributes: [string, string][]
      add_message_authenticator: boolean
    }): Buffer
  }
  export default radius
}
