import { SparkError } from '../../base/errors';
import { fill, type ByteSource } from '../bytes';
import { codecOfFile, decoder, type CodecName } from '../codecs/codec';
import type { OpenFile } from '../fs/open-file';
import { byteOrderMark, unmarkedUtf16 } from './encodings';

const HEAD_BYTES = 16;

/** Compressed files that lack their extension. None of these starts is valid UTF-8. */
const SIGNATURES: Readonly<Record<string, CodecName>> = { '1f8b08': 'gzip', '28b52ffd': 'zstd' };
const NOT_TEXT: Readonly<Record<string, string>> = {
  '504b0304': 'a zip archive or an Excel workbook. Unpack it, or save it as CSV',
  d0cf11e0a1b1: 'an Excel or other Office file. Save it as CSV',
  '5041523115': 'a Parquet file. Read it with parquetFile',
  '53455106': 'a SequenceFile. Read it with sequenceFile',
};

/** A file of text: how it is compressed and encoded, which its first bytes help to tell. */
export class TextFile {
  readonly codec: CodecName | undefined;
  readonly encoding: string;
  /** The length of the byte-order mark. */
  readonly textStart: number;

  /** A `strict` reader refuses bytes that are not valid; another replaces them and warns. */
  constructor(
    readonly file: OpenFile,
    encoding: string | undefined,
    readonly strict: boolean,
  ) {
    let head = headOf(file.peek(0, Math.min(file.size, HEAD_BYTES)));
    this.codec = codecOfFile(file.url) ?? lookUp(SIGNATURES, head);
    if (this.codec) head = headOf(file.own(decoder(this.codec, file.peek(0))));
    const mark = byteOrderMark(head);
    this.encoding = mark?.encoding ?? encoding ?? 'utf-8';
    this.textStart = mark?.length ?? 0;

    const kind = this.encoding === 'utf-32' ? 'UTF-32. Save it as UTF-8' : lookUp(NOT_TEXT, head);
    if (kind) this.complain('WRONG_FORMAT', `${file.name} is ${kind}.`);
    if (this.encoding === 'utf-32') this.encoding = 'utf-8';
    const likely = mark || encoding ? undefined : unmarkedUtf16(head);
    if (likely) {
      const fix = `If so, pass { encoding: '${likely}' }.`;
      const problem = `${file.name}, line 1: this looks like UTF-16 without a byte-order mark.`;
      this.complain('BAD_ENCODING', `${problem} ${fix}`);
    }
  }

  /** All the text's bytes. They count as input unless this is a `secondLook`. */
  bytes(secondLook: boolean): ByteSource {
    const { file, codec, textStart } = this;
    const start = codec ? 0 : textStart;
    const stored = secondLook ? file.peek(start) : file.stream(start);
    if (!codec) return stored;
    const source = file.own(decoder(codec, stored));
    fill(source, Buffer.alloc(textStart));
    return source;
  }

  /** `where` is worked out only for an error. */
  invalidBytes(where: () => string): void {
    const problem = `not valid ${this.encoding.toUpperCase()}`;
    const fix = `Name its encoding, such as { encoding: 'windows-1252' } or 'gbk'.`;
    const message = this.strict
      ? `${where()}: the text is ${problem}. ${fix}`
      : `${this.file.name} has bytes that are ${problem}; they were replaced by U+FFFD. ${fix}`;
    this.complain('BAD_ENCODING', message);
  }

  private complain(code: string, message: string): void {
    if (this.strict) throw new SparkError(code, message);
    this.file.io.notice(`encoding:${this.file.url}`, message);
  }
}

function headOf(source: ByteSource): Buffer {
  const head = Buffer.alloc(HEAD_BYTES);
  return head.subarray(0, fill(source, head));
}

function lookUp<T>(starts: Readonly<Record<string, T>>, head: Buffer): T | undefined {
  const hex = head.toString('hex');
  for (const start in starts) if (hex.startsWith(start)) return starts[start];
  return undefined;
}
