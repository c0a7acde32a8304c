// Hadoop's variable-length integers and strings, on top of Java's big-endian fields.
import { Damage } from '../errors';

/** A value from -112 to 127 is one byte. Otherwise the first gives the sign and the length. */
export function readVLong(nextByte: () => number): number | bigint {
  const first = (nextByte() << 24) >> 24;
  if (first >= -112) return first;
  const negative = first < -120;
  let value = 0n;
  for (let left = -first - (negative ? 120 : 112); left > 0; left--) {
    value = (value << 8n) | BigInt(nextByte());
  }
  return BigInt.asIntN(64, negative ? ~value : value);
}

export function readLength(nextByte: () => number): number {
  const length = Number(readVLong(nextByte));
  if (length < 0 || length >= 2 ** 31) throw new Damage('it holds an impossible length');
  return length;
}

/** A growing buffer of fields. */
export class DataOutput {
  private buffer: Buffer = Buffer.allocUnsafe(1024);
  size = 0;

  /** What has been written, which lasts until the next write. */
  take(): Buffer {
    const bytes = this.buffer.subarray(0, this.size);
    this.size = 0;
    return bytes;
  }

  /** The next `count` bytes, for the caller to fill. */
  field(count: number): Buffer {
    const start = this.reserve(count);
    return this.buffer.subarray(start, start + count);
  }

  bytes(bytes: Uint8Array): void {
    const start = this.reserve(bytes.length);
    this.buffer.set(bytes, start);
  }

  byte(value: number): void {
    const start = this.reserve(1);
    this.buffer[start] = value;
  }

  int32(value: number): void {
    const start = this.reserve(4);
    this.buffer.writeInt32BE(value, start);
  }

  length(value: number): void {
    if (value <= 127) return this.byte(value);
    const count = 4 - (Math.clz32(value) >> 3);
    this.byte(-112 - count);
    this.field(count).writeUIntBE(value, 0, count);
  }

  text(value: string): void {
    const count = Buffer.byteLength(value);
    this.length(count);
    const start = this.reserve(count);
    this.buffer.write(value, start);
  }

  private reserve(count: number): number {
    if (this.size + count > this.buffer.length) {
      const old = this.buffer;
      this.buffer = Buffer.allocUnsafe(Math.max(old.length * 2, this.size + count));
      old.copy(this.buffer, 0, 0, this.size);
    }
    return (this.size += count) - count;
  }
}
