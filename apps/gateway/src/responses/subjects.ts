import { encodeWord } from 'nodemailer/lib/mime-funcs'
import { cleanLine } from '../database/clean-text.ts'

/** Even as one word, this fits on a line (RFC 5322, 2.1.1). */
const LONGEST_SUBJECT = 900

/**
 * A subject that reads as the text that it was given. nodemailer leaves ASCII alone, so a mail program
 * would decode a stranger's `=?…?=` into words that Postern never saw.
 */
export function subjectField(text: string): string {
  const line = cleanLine(text, LONGEST_SUBJECT)
  return /=\?|[^ -~]/.test(line) ? encodeWord(line, 'Q', 52) : line
}
