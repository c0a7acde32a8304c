import { isUtf8 } from 'node:buffer';
import { Damage, cutOff } from './errors';

/** A blocking stream of bytes. */
export interface ByteSource {
  /** Fills some of `target`, which is not empty, and returns how much. 0 is the end. */
  read(target: Buffer): number;
  /** Frees what a decoder holds outside the heap. */
  close?(): void;
}

export interface ByteSink {
  /** The caller may reuse `bytes` afterwards. */
  write(bytes: Uint8Array): void;
}

export const NO_BYTES: Buffer = Buffer.alloc(0);
export const CHUNK_BYTES = 64 * 1024;

/** A string that a binary format declares to be UTF-8. */
export function utf8Text(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString(undefined, start, end);
  if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end))) return text;
  throw new Damage('it holds a string that is not valid UTF-8');
}

/** Reads until `target` is full or the source ends. */
export function fill(source: ByteSource, target: Buffer): number {
  let filled = 0;
  while (filled < target.length) {
    const count = source.read(filled === 0 ? target : target.subarray(filled));
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/** The pieces as one stream. A piece need only last until the next is asked for. */
export function sourceOfPieces(pieces: Iterable<Buffer>): ByteSource {
  const iterator = pieces[Symbol.iterator]();
  let piece = NO_BYTES;
  let used = 0;
  return {
    read(target) {
      while (used === piece.length) {
        const next = iterator.next();
        if (next.done) return 0;
        piece = next.value;
        used = 0;
      }
      const count = piece.copy(target, 0, used);
      used += count;
      return count;
    },
  };
}

/** A stream in pieces, each of which is overwritten by the next. */
export function* piecesOf(source: ByteSource, size = CHUNK_BYTES): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(size);
  for (let count; (count = source.read(buffer)) > 0;) yield buffer.subarray(0, count);
}

/** Reads fields of known length from a stream. */
export class ByteReader {
  private buffer: Buffer;
  private at = 0;
  private end = 0;

  constructor(
    private readonly source: ByteSource,
    public position = 0,
    room: number | Buffer = CHUNK_BYTES,
  ) {
    this.buffer = typeof room === 'number' ? Buffer.allocUnsafe(room) : room;
  }

  /** Whether `count` more bytes exist. Memory grows only as they really arrive. */
  has(count: number): boolean {
    while (this.end - this.at < count) {
      if (this.end === this.buffer.length) this.makeRoom(count);
      const read = this.source.read(this.buffer.subarray(this.end));
      if (read === 0) return false;
      this.end += read;
    }
    return true;
  }

  /** Up to `count` of the next bytes, which stay unread. */
  peek(count: number): Buffer {
    this.has(count);
    return this.buffer.subarray(this.at, Math.min(this.at + count, this.end));
  }

  /** The next bytes, which last until the next call. */
  take(count: number): Buffer {
    const start = this.advance(count);
    return this.buffer.subarray(start, start + count);
  }

  /** The next bytes, to keep. However many they are, they are held only once. */
  copy(count: number): Buffer {
    const bytes = Buffer.allocUnsafe(count);
    const buffered = this.take(Math.min(count, this.end - this.at)).copy(bytes);
    if (buffered + fill(this.source, bytes.subarray(buffered)) < count) throw cutOff();
    this.position += count - buffered;
    return bytes;
  }

  byte(): number {
    const start = this.advance(1);
    return this.buffer[start];
  }

  /** Big-endian, as Java writes it. */
  int32(): number {
    const start = this.advance(4);
    return this.buffer.readInt32BE(start);
  }

  private advance(count: number): number {
    if (!this.has(count)) throw cutOff();
    this.position += count;
    return (this.at += count) - count;
  }

  private makeRoom(wanted: number): void {
    const old = this.buffer;
    if (this.at === 0) this.buffer = Buffer.allocUnsafe(Math.min(old.length * 4, wanted));
    this.end = old.copy(this.buffer, 0, this.at, this.end);
    this.at = 0;
  }
}

/** A sink that has to be told when the data ends. */
export interface Compressor extends ByteSink {
  finish(): void;
}
