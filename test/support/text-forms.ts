/** The same text as editors and shells save it. */
export const SAVED_AS = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16 LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll(' ', '\u00a0'), 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'CR CR LF': (text) => Buffer.from(text.replaceAll('\n', '\r\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'no last line end': (text) => Buffer.from(text.trimEnd()),
  'no-break spaces': (text) => Buffer.from(text.replaceAll(' ', '\u00a0')),
  'the Unicode minus': (text) => Buffer.from(text.replace(/-(?=\d)/g, '\u2212')),
  'Greek mu': (text) => Buffer.from(text.replaceAll('\u00b5', '\u03bc')),
  'a code fence': (text) => Buffer.from(`\`\`\`text\n${text}\n\`\`\`\n`),
};
