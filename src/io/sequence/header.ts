import { SparkError } from '../../base/errors';
import { ByteReader } from '../bytes';
import { codecOfHadoopClass, hadoopClassOf, type CodecName } from '../codecs/codec';
import { Damage, excerpt } from '../errors';
import type { OpenFile } from '../fs/open-file';
import { readLength, type DataOutput } from './java-data';

const MAGIC = 'SEQ';
const VERSION = 6;
const MAX_TEXT = 16 << 20;
export const SYNC_BYTES = 16;
/** Stands in place of a record's length, before a sync mark. */
export const SYNC_ESCAPE = -1;

export interface SequenceHeader {
  readonly keyClass: string;
  readonly valueClass: string;
  readonly codec: CodecName | undefined;
  /** Whether the codec works on blocks of records rather than on each value. */
  readonly blocks: boolean;
  readonly sync: Buffer;
}

export function unsupported(file: OpenFile, what: string): SparkError {
  const fix = 'Read it with newAPIHadoopFile, on Apache Spark.';
  return new SparkError('UNSUPPORTED_FORMAT', `${file.name} uses ${what}. ${fix}`);
}

export function readHeader(file: OpenFile): SequenceHeader & { readonly end: number } {
  const reader = new ByteReader(file.peek(0));
  const text = (): string => {
    const length = readLength(() => reader.byte());
    if (length > MAX_TEXT) throw new Damage('its header is not valid');
    return reader.take(length).toString();
  };
  if (reader.take(MAGIC.length).toString() !== MAGIC) {
    throw new SparkError('WRONG_FORMAT', `${file.name} is not a SequenceFile.`);
  }
  const version = reader.byte();
  if (version !== VERSION) throw unsupported(file, `version ${version} of SequenceFile`);
  const [keyClass, valueClass] = [text(), text()];
  const [compressed, blocks] = [reader.byte() !== 0, reader.byte() !== 0];
  const codecClass = compressed ? text() : '';
  const codec = codecOfHadoopClass(codecClass);
  if (compressed && !codec) throw unsupported(file, `the codec ${excerpt(codecClass)}`);
  if (blocks && !compressed) throw new Damage('its header is not valid');
  for (let metadata = reader.int32() * 2; metadata > 0; metadata--) text();
  const sync = Buffer.from(reader.take(SYNC_BYTES));
  return { keyClass, valueClass, codec, blocks, sync, end: reader.position };
}

export function writeHeader(header: SequenceHeader, out: DataOutput): void {
  out.bytes(Buffer.from(MAGIC));
  out.byte(VERSION);
  out.text(header.keyClass);
  out.text(header.valueClass);
  out.byte(header.codec ? 1 : 0);
  out.byte(header.blocks ? 1 : 0);
  if (header.codec) out.text(hadoopClassOf(header.codec));
  out.int32(0);
  out.bytes(header.sync);
}
