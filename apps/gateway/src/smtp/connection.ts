import type { SMTPServer } from 'smtp-server'

/** smtp-server's own object, which it does not export. Postern leans on its inner parts, so the version is pinned. */
export type SmtpConnection = SMTPServer['connections'] extends Set<infer Each> ? Each : never

export const hasTransaction = ({ session }: SmtpConnection): boolean => Boolean(session.envelope?.mailFrom)

/** Postern owes the next word: it is checking an address, or scanning and storing a message. */
export function isAnswering({ _handlerPending, _dataStream, _parser }: SmtpConnection): boolean {
  return _handlerPending || Boolean(_dataStream && _parser && !_parser._dataMode)
}
