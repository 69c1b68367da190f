/** The JSON lines that a server has logged so far with this message. */
export function logged(postern, message) {
  const lines = postern.output.split('\n').slice(0, -1)
  return lines
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line))
    .filter(({ msg }) => msg === message)
}
