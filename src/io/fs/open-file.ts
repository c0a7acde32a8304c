import { fill, type ByteSource } from '../bytes';
import type { IoContext } from '../context';
import { Damage, cutOff } from '../errors';
import type { FileRange } from '../source';
import { fileSystemFor } from './choose';
import type { InputFile } from './file-system';
import { shown } from './urls';

/** A file that a task is reading, and the range of it that is the task's. */
export class OpenFile {
  readonly url: string;
  /** For messages. */
  readonly name: string;
  readonly size: number;
  readonly start: number;
  readonly end: number;
  readonly maxRecordSize: number;
  private readonly input: InputFile;
  private readonly decoders: ByteSource[] = [];

  constructor(
    range: FileRange,
    readonly io: IoContext,
  ) {
    ({ url: this.url, size: this.size, start: this.start, end: this.end } = range);
    this.name = shown(range.url);
    this.maxRecordSize = io.settings.get('spark.files.maxRecordSize');
    this.input = fileSystemFor(range.url, io).open(range.url);
  }

  /** The task's data, which counts as its input. */
  stream(start: number, end = this.size): ByteSource {
    const source = this.peek(start, end);
    return {
      read: (target) => {
        const count = source.read(target);
        this.io.read(count);
        return count;
      },
    };
  }

  /** Bytes that are only looked at, to find a header or a boundary. */
  peek(start: number, end = this.size): ByteSource {
    let position = start;
    return {
      read: (target) => {
        const left = end - position;
        if (left <= 0) return 0;
        const count = this.input.read(
          left < target.length ? target.subarray(0, left) : target,
          position,
        );
        if (count === 0) throw new Damage('it has become shorter since it was listed');
        position += count;
        return count;
      },
    };
  }

  /** Exactly these bytes, in memory of their own. */
  bytesAt(position: number, length: number): Buffer {
    if (!(position >= 0 && length >= 0 && position + length <= this.size)) throw cutOff();
    const bytes = Buffer.allocUnsafeSlow(length);
    fill(this.peek(position), bytes);
    return bytes;
  }

  /** Closes a decoder together with the file. */
  own(decoder: ByteSource): ByteSource {
    this.decoders.push(decoder);
    return decoder;
  }

  close(): void {
    for (const decoder of this.decoders.splice(0)) decoder.close?.();
    this.input.close();
  }
}
