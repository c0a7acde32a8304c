import { DefaultSerializer, deserialize } from 'node:v8';

const LENGTH_BYTES = 6;
const NO_LENGTH_YET = Buffer.alloc(LENGTH_BYTES);

/** A message as its length and then its bytes. */
export function frame(message: unknown): Buffer {
  const serializer = new DefaultSerializer();
  serializer.writeRawBytes(NO_LENGTH_YET);
  serializer.writeHeader();
  serializer.writeValue(message);
  const bytes = serializer.releaseBuffer();
  bytes.writeUIntLE(bytes.length - LENGTH_BYTES, 0, LENGTH_BYTES);
  return bytes;
}

/** Turns a stream's chunks back into messages. The arrays in one message share one buffer. */
export class FrameReader<Message> {
  private readonly header = Buffer.alloc(LENGTH_BYTES);
  private target = this.header;
  private filled = 0;
  private readonly messages: Message[] = [];

  /** Keeps nothing of `chunk`, so the caller may use it again. */
  push(chunk: Buffer, length = chunk.length): void {
    for (let offset = 0; offset < length;) {
      const copied = chunk.copy(this.target, this.filled, offset, length);
      offset += copied;
      this.filled += copied;
      if (this.filled < this.target.length) return;
      this.filled = 0;
      if (this.target === this.header) {
        this.target = Buffer.allocUnsafeSlow(this.header.readUIntLE(0, LENGTH_BYTES));
      } else {
        this.messages.push(deserialize(this.target) as Message);
        this.target = this.header;
      }
    }
  }

  next(): Message | undefined {
    return this.messages.shift();
  }
}
