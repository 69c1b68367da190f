function spin() {
  for (;;) Math.random()
}

export default {
  id: 'saboteur',
  title: 'Saboteur',
  help: 'Ends or hangs its scanning thread when the subject says so.',
  stage: 'content',
  settings: {},
  findings: {},
  analyze({ message }) {
    if (message.subject === 'End the thread') process.exit(1)
    if (message.subject === 'Hang the thread') spin()
    return []
  },
}
