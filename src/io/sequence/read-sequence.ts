import { BATCH_RECORDS, PairBatch } from '../../records/batch';
import { ByteReader, sourceOfPieces } from '../bytes';
import { decoder, decompress } from '../codecs/codec';
import { Damage, cutOff, excerpt, recordTooLarge } from '../errors';
import type { OpenFile } from '../fs/open-file';
import { SYNC_BYTES, SYNC_ESCAPE, readHeader, unsupported, type SequenceHeader } from './header';
import { readLength } from './java-data';
import { READERS, WRITABLE_PACKAGE, type WritableReader } from './writables';

const BATCH_BYTES = 1 << 20;
/** A block holds many records, and may be this large however small a record must be. */
const MAX_SHARED_BLOCK = 64 << 20;

/** A split owns what follows each sync mark that starts in it. The first also owns the start. */
export function* readSequence(file: OpenFile): Generator<PairBatch> {
  const header = readHeader(file);
  const pairs = new Pairs(file, header);
  const mark = Buffer.concat([Buffer.alloc(4, 0xff), header.sync]);
  const from = Math.max(file.start, header.end + 1);
  const start = file.start === 0 ? header.end : file.find([mark], from, file.end);
  if (start < 0 || (file.start > 0 && start >= file.end)) return;
  try {
    yield* readFrom(new ByteReader(file.stream(start), start), file, header, pairs);
  } catch (error) {
    // The pairs before the damage count, if damage is being ignored.
    yield pairs.take();
    throw error;
  }
  yield pairs.take();
}

function* readFrom(
  reader: ByteReader,
  file: OpenFile,
  header: SequenceHeader & { end: number },
  pairs: Pairs,
): Generator<PairBatch> {
  while (reader.position < file.size) {
    const at = reader.position;
    const length = reader.int32();
    if (length === SYNC_ESCAPE) {
      if (!reader.take(SYNC_BYTES).equals(header.sync)) throw new Damage('a sync mark is altered');
      if (at >= file.end && at > header.end) break;
      if (header.blocks && reader.position < file.size) yield* pairs.readBlock(reader);
    } else {
      if (header.blocks) throw new Damage('a sync mark is missing');
      pairs.readRecord(reader, length);
      if (pairs.isFull) yield pairs.take();
    }
  }
}

class Pairs {
  private batch = new PairBatch([], []);
  private bytes = 0;
  private readonly readKey: WritableReader;
  private readonly readValue: WritableReader;

  constructor(
    private readonly file: OpenFile,
    private readonly header: SequenceHeader,
  ) {
    [this.readKey, this.readValue] = [header.keyClass, header.valueClass].map((name) => {
      const read = READERS.get(name.replace(WRITABLE_PACKAGE, ''));
      if (!read) throw unsupported(file, `the Java class ${excerpt(name)}`);
      return read;
    });
  }

  get isFull(): boolean {
    return this.batch.length >= BATCH_RECORDS || this.bytes >= BATCH_BYTES;
  }

  take(): PairBatch {
    const { batch } = this;
    this.batch = new PairBatch([], []);
    this.bytes = 0;
    return batch;
  }

  readRecord(reader: ByteReader, length: number): void {
    const { file } = this;
    const keyLength = reader.int32();
    if (keyLength < 0 || keyLength > length) throw new Damage('a record has an impossible length');
    const record = this.stored(reader, length, file.maxRecordSize);
    const { codec } = this.header;
    const stored = record.subarray(keyLength);
    const value = codec ? decompress(codec, stored, file.maxRecordSize) : stored;
    if (!value) throw recordTooLarge(file.name, file.maxRecordSize);
    this.add(record.subarray(0, keyLength), value);
  }

  /** A block has four compressed parts. They are decoded side by side, so memory stays flat. */
  *readBlock(reader: ByteReader): Generator<PairBatch> {
    const { file } = this;
    const lengthIn = (from: ByteReader): number => readLength(() => from.byte());
    const count = lengthIn(reader);
    const most = Math.max(file.maxRecordSize, MAX_SHARED_BLOCK);
    const stored = [0, 1, 2, 3].map(() => Buffer.from(this.stored(reader, lengthIn(reader), most)));
    const streams = stored.map((part) => decoder(this.header.codec!, sourceOfPieces([part])));
    try {
      const parts = streams.map((stream) => new ByteReader(stream));
      const [keyLengths, keys, valueLengths, values] = parts;
      for (let i = 0; i < count; i++) {
        const [keyLength, valueLength] = [lengthIn(keyLengths), lengthIn(valueLengths)];
        if (keyLength + valueLength > file.maxRecordSize) {
          throw recordTooLarge(file.name, file.maxRecordSize);
        }
        this.add(keys.take(keyLength), values.take(valueLength));
        if (this.isFull) yield this.take();
      }
      if (parts.some((part) => part.has(1))) throw new Damage('a block has bytes left over');
    } finally {
      for (const stream of streams) stream.close?.();
    }
  }

  private stored(reader: ByteReader, length: number, most: number): Buffer {
    const { file } = this;
    if (reader.position + length > file.size) throw cutOff();
    if (length > most) throw recordTooLarge(file.name, file.maxRecordSize);
    return reader.take(length);
  }

  private add(key: Buffer, value: Buffer): void {
    const read = this.readKey(key);
    this.batch.values.push(this.readValue(value));
    this.batch.keys.push(read);
    this.bytes += key.length + value.length;
  }
}
