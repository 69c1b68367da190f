// A whole plugin: points for subjects that press the reader. Load it with POSTERN_PLUGINS=./deadline-words.js
export default ({ defineAnalyzer, setting, quote, z }) =>
  defineAnalyzer({
    id: 'deadline',
    title: 'Deadline words',
    help: 'Adds points for a subject that presses you to hurry.',
    stage: 'content',
    settings: {
      words: setting(z.array(z.string().min(1)).default(['today only']), 'Words', 'Matched in any case.'),
    },
    findings: {
      pressing: { points: 60, help: 'The subject has one of the words.' },
    },
    analyze({ message, settings }) {
      const word = settings.words.find((each) => message.subject.toLowerCase().includes(each.toLowerCase()))
      return word ? [{ code: 'pressing', detail: `Its subject says ${quote(word)}.` }] : []
    },
  })
