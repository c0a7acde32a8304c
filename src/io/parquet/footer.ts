import type { FileMetaData, ParquetParsers, SchemaTree } from 'hyparquet';
import { SparkError } from '../../base/errors';
import { Damage } from '../errors';
import type { OpenFile } from '../fs/open-file';
import { HEAD_BYTES, codecOfBytes, dataFormatOf } from '../signatures';
import { hyparquet } from './library';
import { writerOf, type Writer } from './times';

const MAGIC = 'PAR1';
/** Parsed footers take some twenty times their bytes. */
const MAX_KEPT_BYTES = 1 << 20;
const MAX_KEPT = 16;

/** A chunk's least and greatest value, as they are stored. */
export interface Extremes {
  readonly least: Uint8Array;
  readonly greatest: Uint8Array;
  /** Whether they follow the order of the column's type. If not, numbers were taken as signed. */
  readonly inTypeOrder: boolean;
}

/** The parts of the footer that hyparquet drops or rounds, by their numbers in parquet.thrift. */
interface RawFooter {
  field_4: { field_1: { field_3?: { field_12?: Partial<Record<string, Uint8Array>> } }[] }[];
  field_7?: { field_1?: object }[];
}

const asStored = (value: unknown): never => value as never;
/** Decoding the statistics' text takes time, and nothing reads it. */
const PARSERS = { stringFromBytes: asStored } as Partial<ParquetParsers> as ParquetParsers;

export class Footer {
  readonly metadata: FileMetaData;
  readonly root: SchemaTree;
  readonly writer: Writer;
  private raw: RawFooter | undefined;

  constructor(readonly bytes: Uint8Array<ArrayBuffer>) {
    const { parquetMetadata, parquetSchema } = hyparquet();
    this.metadata = parquetMetadata(bytes.buffer, { geoparquet: false, parsers: PARSERS });
    this.root = parquetSchema(this.metadata);
    this.writer = writerOf(this.metadata);
  }

  extremes(group: number, place: number): Extremes | undefined {
    const cursor = { view: new DataView(this.bytes.buffer), offset: 0 };
    this.raw ??= hyparquet().deserializeTCompactProtocol(cursor) as unknown as RawFooter;
    const order = this.raw.field_7?.[place];
    const statistics = this.raw.field_4[group].field_1[place].field_3?.field_12;
    // An order that is newer than this reader.
    if (!statistics || (order && !order.field_1)) return undefined;
    const isCurrent = statistics.field_5 !== undefined;
    const least = isCurrent ? statistics.field_6 : statistics.field_2;
    const greatest = isCurrent ? statistics.field_5 : statistics.field_1;
    if (!(least instanceof Uint8Array && greatest instanceof Uint8Array)) return undefined;
    return { least, greatest, inTypeOrder: isCurrent && order !== undefined };
  }
}

/** The latest first. Each split of a file needs its footer, which takes longer to parse than to read. */
let kept: Footer[] = [];

export function readFooter(file: OpenFile): Footer {
  const bytes = footerBytes(file);
  const footer = kept.find((each) => bytes.equals(each.bytes)) ?? new Footer(new Uint8Array(bytes));
  let size = 0;
  kept = [...new Set([footer, ...kept])].filter(
    (each, i) => i < MAX_KEPT && (size += each.bytes.length) <= MAX_KEPT_BYTES,
  );
  return footer;
}

function footerBytes(file: OpenFile): Buffer {
  const tail = file.bytesAt(file.size - 8, 8);
  const magic = tail.toString('latin1', 4);
  if (magic === 'PARE') {
    throw new SparkError('UNSUPPORTED_FORMAT', `${file.name} is encrypted. Decrypt it first.`);
  }
  if (magic !== MAGIC) {
    const head = file.bytesAt(0, Math.min(file.size, HEAD_BYTES));
    if (/^PAR[1E]/.test(head.toString('latin1'))) throw new Damage('its end is missing');
    const codec = codecOfBytes(head);
    const other = codec ? `packed with ${codec}. Unpack it first` : dataFormatOf(head);
    const message = `${file.name} is not a Parquet file${other ? `: it is ${other}` : ''}.`;
    throw new SparkError('WRONG_FORMAT', message);
  }
  const length = tail.readUInt32LE() + tail.length;
  return file.bytesAt(file.size - length, length);
}
