const analyzer = (id, extra) => ({
  id,
  title: id,
  help: 'Breaks as the subject tells it to.',
  stage: 'content',
  settings: {},
  findings: { worked: { points: 1, help: 'It did not break.' } },
  ...extra,
})

function spin() {
  while (Date.now() > 0) Math.random()
}

export default ({ ServiceDown }) => {
  const faults = {
    throws() {
      throw new Error('on purpose')
    },
    down() {
      throw new ServiceDown('the service is down')
    },
    waits: () => new Promise(() => {}),
    spins: spin,
    later: () => new Promise((resolve) => setTimeout(resolve, 5)).then(spin),
    exits: () => process.exit(1),
  }
  const analyzeAs =
    (id) =>
    ({ message }) => {
      const [target, fault] = message.subject.split(' ')
      return target === id ? faults[fault]() : [{ code: 'worked', detail: 'It worked.' }]
    }
  return [
    analyzer('points', { analyze: analyzeAs('points') }),
    analyzer('safety', { guardsSafety: true, analyze: analyzeAs('safety') }),
  ]
}
