const IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0

/** For a loop over every character: a string has many inner forms, and `charCodeAt` asks which at each step. */
export function codeUnitsOf(text: string): Uint16Array {
  const bytes = Buffer.from(text, 'utf16le')
  if (IS_BIG_ENDIAN) bytes.swap16()
  return new Uint16Array(bytes.buffer, bytes.byteOffset, text.length)
}

/** Patterns with Unicode classes are slow, and most text needs none. */
export function isAsciiText(text: string): boolean {
  return !/[^\0-\x7f]/.test(text)
}
