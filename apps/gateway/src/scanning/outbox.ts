/** Posts what gathers in one turn of the event loop as one message, since each wakes the other thread. */
export function createOutbox<Message>(port: {
  postMessage(messages: Message[]): void
}): (message: Message) => void {
  let messages: Message[] = []
  function flush(): void {
    const gathered = messages
    messages = []
    port.postMessage(gathered)
  }
  return (message) => {
    if (messages.push(message) === 1) setImmediate(flush)
  }
}
