import { DefaultSerializer, deserialize } from 'node:v8';
import { FrameSplitter } from '../processes/frame-splitter';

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
  private readonly messages: Message[] = [];
  private readonly splitter = new FrameSplitter(
    LENGTH_BYTES,
    (header) => Buffer.allocUnsafeSlow(header.readUIntLE(0, LENGTH_BYTES)),
    (body) => this.messages.push(deserialize(body) as Message),
  );

  push(chunk: Buffer, length?: number): void {
    this.splitter.push(chunk, length);
  }

  next(): Message | undefined {
    return this.messages.shift();
  }
}
