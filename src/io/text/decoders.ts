import { isAscii, isUtf8, transcode } from 'node:buffer';
import type { ByteSource } from '../bytes';

/** Decodes a stream in chunks, with U+FFFD for bytes that are not valid. */
export interface ChunkDecoder {
  /** May be empty; undefined is the end. */
  next(): string | undefined;
  /** Where the last chunk has its first replacement, or -1. */
  invalidAt: number;
}

export function chunkDecoder(source: ByteSource, encoding: string, size: number): ChunkDecoder {
  const buffer = Buffer.allocUnsafe(size);
  return encoding === 'utf-8'
    ? new Utf8Decoder(source, buffer)
    : new IcuDecoder(source, buffer, encoding);
}

class Utf8Decoder implements ChunkDecoder {
  invalidAt = -1;
  /** The bytes at the start of the buffer that begin a character. */
  private held = 0;

  constructor(
    private readonly source: ByteSource,
    private readonly buffer: Buffer,
  ) {}

  next(): string | undefined {
    const { buffer, held } = this;
    const size = held + this.source.read(held === 0 ? buffer : buffer.subarray(held));
    if (size === 0) return undefined;
    const whole = size === held ? size : wholeCharacters(buffer, size);
    const text = this.decode(buffer.subarray(0, whole));
    this.held = whole === size ? 0 : buffer.copy(buffer, 0, whole, size);
    return text;
  }

  private decode(bytes: Buffer): string {
    this.invalidAt = -1;
    if (isAscii(bytes)) return bytes.toString('latin1');
    // Several times faster than toString('utf8').
    if (isUtf8(bytes)) return transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
    const text = bytes.toString();
    const changed = Buffer.from(text).findIndex((byte, i) => byte !== bytes[i]);
    this.invalidAt = Math.max(0, bytes.toString('utf8', 0, Math.max(0, changed)).length - 1);
    this.invalidAt = text.indexOf('\ufffd', this.invalidAt);
    return text;
  }
}

/** How many of the bytes come before a last character that is not complete. */
function wholeCharacters(bytes: Buffer, size: number): number {
  for (let back = 1; back <= 3 && back <= size; back++) {
    const byte = bytes[size - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < Math.clz32(~byte << 24) ? size - back : size;
  }
  return size;
}

class IcuDecoder implements ChunkDecoder {
  invalidAt = -1;
  private readonly lenient: InstanceType<typeof TextDecoder>;
  /** Only for encodings in which U+FFFD can also be written on purpose. */
  private strict: InstanceType<typeof TextDecoder> | undefined;
  private ended = false;

  constructor(
    private readonly source: ByteSource,
    private readonly buffer: Buffer,
    encoding: string,
  ) {
    this.lenient = new TextDecoder(encoding, { ignoreBOM: true });
    if (/^(utf-16|gb18030)/.test(encoding))
      this.strict = new TextDecoder(encoding, { fatal: true });
  }

  next(): string | undefined {
    if (this.ended) return undefined;
    const bytes = this.buffer.subarray(0, this.source.read(this.buffer));
    this.ended = bytes.length === 0;
    const options = { stream: !this.ended };
    const text = this.lenient.decode(bytes, options);
    try {
      this.strict?.decode(bytes, options);
    } catch {
      this.strict = undefined;
    }
    this.invalidAt = this.strict ? -1 : text.indexOf('\ufffd');
    return text;
  }
}
