import { NO_BYTES } from '../bytes';

/** Memory that is used again for each page, since fresh memory costs more than decoding into it. */
export class Scratch {
  private buffer = NO_BYTES;

  /** It is not cleared, and overwrites what was given before. */
  readonly bytes = (size: number): Buffer => {
    if (size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(size + (size >>> 4));
    return this.buffer.subarray(0, size);
  };

  words(count: number): Int32Array {
    return new Int32Array(this.bytes(4 * count).buffer, 0, count);
  }

  doubles(count: number): Float64Array {
    return new Float64Array(this.bytes(8 * count).buffer, 0, count);
  }
}
