import { CHUNK_BYTES, type ByteSource } from '../bytes';
import { cutOff } from '../errors';

/** Reads up to 24 bits at a time, the most significant first. */
export class BitReader {
  private readonly buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  private at = 0;
  private end = 0;
  private bytesBefore = 0;
  private held = 0;
  private heldCount = 0;

  constructor(private readonly source: ByteSource) {}

  /** In bits. */
  get position(): number {
    return (this.bytesBefore + this.at) * 8 - this.heldCount;
  }

  peek(count: number): number {
    while (this.heldCount < count) {
      if (this.at === this.end && !this.refill()) throw cutOff();
      this.held = (this.held << 8) | this.buffer[this.at++];
      this.heldCount += 8;
    }
    return (this.held >>> (this.heldCount - count)) & ((1 << count) - 1);
  }

  /** Only bits that `peek` has seen. */
  skip(count: number): void {
    this.heldCount -= count;
  }

  read(count: number): number {
    const value = this.peek(count);
    this.skip(count);
    return value;
  }

  atEnd(): boolean {
    return this.heldCount === 0 && this.at === this.end && !this.refill();
  }

  private refill(): boolean {
    this.bytesBefore += this.end;
    this.at = 0;
    this.end = this.source.read(this.buffer);
    return this.end > 0;
  }
}
