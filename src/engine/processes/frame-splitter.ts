/** Cuts a stream's chunks into frames, each a header of fixed length and then a body. */
export class FrameSplitter {
  private readonly header: Buffer;
  private target: Buffer;
  private filled = 0;

  /** `allocate` makes the buffer for the body that a header announces. */
  constructor(
    headerBytes: number,
    private readonly allocate: (header: Buffer) => Buffer,
    private readonly deliver: (body: Buffer) => void,
  ) {
    this.target = this.header = Buffer.alloc(headerBytes);
  }

  /** Keeps nothing of `chunk`, so the caller may use it again. */
  push(chunk: Buffer, length = chunk.length): void {
    for (let offset = 0; offset < length;) {
      const { header, target } = this;
      const copied = chunk.copy(target, this.filled, offset, length);
      offset += copied;
      this.filled += copied;
      if (this.filled < target.length) return;
      this.filled = 0;
      this.target = target === header ? this.allocate(header) : header;
      if (target !== header) this.deliver(target);
    }
  }
}
