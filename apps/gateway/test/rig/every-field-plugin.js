// A plugin with a setting of each shape that a page can draw.
export default ({ defineAnalyzer, setting, z }) =>
  defineAnalyzer({
    id: 'shapes',
    title: 'Shapes',
    help: 'Has one of everything.',
    stage: 'content',
    settings: {
      ratio: setting(z.number().min(0).max(1).default(0.5), 'Ratio', 'A fraction.'),
      mode: setting(z.enum(['calm', 'keen']).default('calm'), 'Mode', 'A choice.'),
      until: setting(z.union([z.literal(''), z.iso.date()]).default(''), 'Until', 'A date.'),
      letter: setting(z.string().meta({ multiline: true }).default(''), 'Letter', 'Several lines.'),
      token: setting(z.string().meta({ secret: true }).default(''), 'Token', 'A secret.'),
      words: setting(z.array(z.string()).default([]), 'Words', 'Some words.'),
      hosts: setting(
        z.array(z.object({ name: z.string().min(1), port: z.number().int().optional() })).default([]),
        'Hosts',
        'Some rows.',
      ),
    },
    findings: { 'has-token': { points: 7, help: 'The subject is the token.' } },
    analyze: ({ message, settings }) =>
      settings.token && message.subject === settings.token ? [{ code: 'has-token', detail: 'It does.' }] : [],
  })
