export interface Wording {
  subject: string
  text: string
}

/** Fills `{name}` placeholders in one pass, so that a value is never read as a template. */
export function fillWording({ subject, text }: Wording, values: Record<string, string>): Wording {
  const fill = (template: string): string =>
    template.replace(/\{(\w+)\}/g, (placeholder, name: string) =>
      Object.hasOwn(values, name) ? String(values[name]) : placeholder,
    )
  return { subject: fill(subject), text: fill(text) }
}
