import { SparkError } from '../../base/errors';

/** Names that Java, Python or Windows use and the Encoding Standard does not. */
const ALIASES: Readonly<Record<string, string>> = {
  cp932: 'shift_jis',
  cp936: 'gbk',
  cp949: 'euc-kr',
  cp950: 'big5',
  utf16le: 'utf-16le',
  utf16be: 'utf-16be',
  utf16: 'utf-16le',
  'utf-8-sig': 'utf-8',
  'latin-1': 'latin1',
};

/** The standard name of an encoding. */
export function encodingNamed(label: string): string {
  try {
    const { encoding } = new TextDecoder(ALIASES[label.toLowerCase()] ?? label);
    // The standard decodes GBK as its superset, but Node does not.
    return encoding === 'gbk' ? 'gb18030' : encoding;
  } catch {
    throw new SparkError(
      'INVALID_ARGUMENT',
      `Unknown encoding '${label}'. Use a name such as utf-8, utf-16le, windows-1252, gbk, gb18030 or shift_jis.`,
    );
  }
}

const MARKS = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32', [0xff, 0xfe, 0, 0]],
  ['utf-32', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
] as const;

export function byteOrderMark(head: Buffer): { encoding: string; length: number } | undefined {
  const mark = MARKS.find(([, bytes]) => bytes.every((byte, i) => head[i] === byte));
  return mark && { encoding: mark[0], length: mark[1].length };
}

/** UTF-16 without a mark is often valid UTF-8, but every other byte of it is then zero. */
export function unmarkedUtf16(head: Buffer): string | undefined {
  if (head.length < 4) return undefined;
  const zeroAt = (odd: number): boolean =>
    head.every((byte, i) => (byte === 0) === (i % 2 === odd));
  return zeroAt(1) ? 'utf-16le' : zeroAt(0) ? 'utf-16be' : undefined;
}

/** The bytes of `text`, if finding them, aligned, in a file of this encoding means finding it. */
export function searchableBytes(text: string, encoding: string): Buffer | undefined {
  if (encoding === 'utf-8') return Buffer.from(text);
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  // In the East Asian encodings, digits and the bytes from @ up also occur inside characters.
  const safe = /^[^\d@-\u{10ffff}]*$/u.test(text) && encoding !== 'iso-2022-jp';
  return safe ? Buffer.from(text) : undefined;
}
