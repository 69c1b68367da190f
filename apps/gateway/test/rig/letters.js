const unquote = (text) =>
  decodeURIComponent(text.replaceAll('=\r\n', '').replaceAll('%', '%25').replaceAll('=', '%'))

/** Waits for mail from Postern to this address, takes it off the mail server, and gives its subject, text and link. */
export async function takeLetter({ mailServer }, address) {
  const message = await mailServer.next(`To: ${address}`)
  mailServer.messages.splice(mailServer.messages.indexOf(message), 1)
  const [head, ...body] = message.text.split('\r\n\r\n')
  const raw = body.join('\r\n\r\n')
  const text = head.includes('quoted-printable') ? unquote(raw) : raw
  const [link, token] = /http\S+#(\S+)/.exec(text) ?? []
  return { subject: /^Subject: (.*)/m.exec(head)[1], text, link, token }
}
