import type { ColumnMetaData, Encoding, PageHeader } from 'hyparquet/src/types.js';
import { crc32 } from '../../records';
import { ByteReader } from '../bytes';
import { Damage, recordTooLarge } from '../errors';
import type { OpenFile } from '../fs/open-file';
import {
  BOOLEANS,
  NO_VALUES,
  ValueDecoder,
  decodeBooleans,
  expandRuns,
  lacksValues,
  splitSized,
  type Stored,
} from './encodings';
import { chunkStart, type Leaf } from './leaves';
import { hyparquet } from './library';
import { expandPage } from './page-codecs';
import { Scratch } from './scratch';

const READ_BYTES = 2 << 20;
const MAX_PAGE_HEADER = 16 << 20;
/** More than a page needs for one value besides its bytes. */
const VALUE_OVERHEAD = 1024;

/** Decodes the pages of one leaf column, a row group after another, and holds one at a time. */
export class PageReader {
  /** The page's entries, which are its values and the places that have none. */
  entries = 0;
  /** Each is undefined if all its levels are the same: the highest, and 0. */
  definitions: Int32Array | undefined;
  repetitions: Int32Array | undefined;
  /** The page's own values or, if it has `codes`, the dictionary's. */
  values = NO_VALUES;
  codes: Int32Array | undefined;
  /** The entries in pages that have not been read. */
  unread = 0;

  private chunk!: ColumnMetaData;
  private reader!: ByteReader;
  private dictionary = NO_VALUES;
  private readonly decoder: ValueDecoder;
  private readonly dictionaryDecoder: ValueDecoder;
  private readonly room = {
    input: new Scratch(),
    page: new Scratch(),
    dictionary: new Scratch(),
    definitions: new Scratch(),
    repetitions: new Scratch(),
    codes: new Scratch(),
  };

  constructor(
    private readonly file: OpenFile,
    readonly leaf: Leaf,
  ) {
    this.decoder = new ValueDecoder(leaf.element);
    this.dictionaryDecoder = new ValueDecoder(leaf.element);
  }

  open(chunk: ColumnMetaData): void {
    const [start, size] = [chunkStart(chunk), Number(chunk.total_compressed_size)];
    const buffer = this.room.input.bytes(Math.min(size + 1, READ_BYTES));
    this.reader = new ByteReader(this.file.stream(start, start + size), 0, buffer);
    this.chunk = chunk;
    this.dictionary = NO_VALUES;
    this.unread = Number(chunk.num_values);
    this.entries = 0;
  }

  /** Moves to the next page, which may have no entries. */
  next(): void {
    const { reader } = this;
    const header = this.readHeader();
    const { compressed_page_size: stored, uncompressed_page_size: size, crc } = header;
    if (!(stored >= 0 && size >= 0)) throw new Damage('a page has an impossible size');
    const { dictionary_page_header: dictionary, data_page_header: v1 } = header;
    const data = v1 ?? header.data_page_header_v2;
    // A page may be of any size, but none of its values may be larger than a record.
    const count = Math.max(1, (dictionary ?? data)?.num_values ?? 0);
    this.checkSize(size / count - VALUE_OVERHEAD);
    if (stored > Number(this.chunk.total_compressed_size) - reader.position) {
      throw new Damage('a page runs past its column');
    }
    // A dictionary outlasts the reader's buffer.
    const isKept = dictionary && this.chunk.codec === 'UNCOMPRESSED';
    const bytes = isKept || stored > READ_BYTES ? reader.copy(stored) : reader.take(stored);
    if (crc !== undefined && (crc32(bytes) | 0) !== crc) {
      throw new Damage("a page's checksum does not match");
    }
    this.entries = 0;
    if (dictionary) return this.readDictionary(bytes, size, dictionary.num_values);
    if (!data) return;
    if (!(data.num_values >= 0 && data.num_values <= this.unread)) {
      throw new Damage('a page has too many values');
    }
    const [repetitions, definitions, values] = v1
      ? this.partsOfV1(bytes, size)
      : this.partsOfV2(bytes, header);
    this.unread -= this.entries = data.num_values;
    this.readValues(values, data.encoding, this.readLevels(repetitions, definitions));
  }

  private readHeader(): PageHeader {
    for (let size = 1024; ; size *= 16) {
      const bytes = this.reader.peek(size);
      const cursor = {
        view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
        offset: 0,
      };
      try {
        const header = hyparquet().parquetHeader(cursor);
        this.reader.take(cursor.offset);
        return header;
      } catch {
        if (bytes.length < size || size >= MAX_PAGE_HEADER) throw new Damage('a page is missing');
      }
    }
  }

  private readDictionary(bytes: Buffer, size: number, count: number): void {
    const page = expandPage(bytes, size, this.chunk.codec, this.room.dictionary);
    if (!(count >= 0 && count <= page.length * 8)) {
      throw new Damage('a dictionary has too many values');
    }
    this.dictionary = this.checked(this.dictionaryDecoder.decode(page, 'PLAIN', count));
  }

  /** Levels are compressed with the values, and those that a column cannot have are left out. */
  private partsOfV1(bytes: Buffer, size: number): Buffer[] {
    let rest = expandPage(bytes, size, this.chunk.codec, this.room.page);
    const levels = [this.leaf.maxRepetition, this.leaf.maxDefinition].map((highest) => {
      let runs = rest;
      if (highest > 0) [runs, rest] = splitSized(rest);
      return runs;
    });
    return [...levels, rest];
  }

  private partsOfV2(bytes: Buffer, header: PageHeader): Buffer[] {
    const v2 = header.data_page_header_v2!;
    const middle = v2.repetition_levels_byte_length;
    const end = middle + v2.definition_levels_byte_length;
    if (!(middle >= 0 && end >= middle && end <= bytes.length)) throw lacksValues();
    let values = bytes.subarray(end);
    if (v2.is_compressed !== false) {
      const size = header.uncompressed_page_size - end;
      values = expandPage(values, size, this.chunk.codec, this.room.page);
    }
    return [bytes.subarray(0, middle), bytes.subarray(middle, end), values];
  }

  /** Gives the number of entries that have a value. */
  private readLevels(repetitions: Buffer, definitions: Buffer): number {
    const { entries, room } = this;
    const { maxRepetition, maxDefinition } = this.leaf;
    this.repetitions = this.definitions = undefined;
    if (entries === 0) return 0;
    if (maxRepetition > 0) {
      this.repetitions = levelsOf(repetitions, maxRepetition, room.repetitions.words(entries));
    }
    if (maxDefinition === 0 || isOneRun(definitions, maxDefinition, entries)) return entries;
    const levels = levelsOf(definitions, maxDefinition, room.definitions.words(entries));
    const present = countOf(levels, maxDefinition);
    if (present < entries) this.definitions = levels;
    return present;
  }

  private readValues(page: Buffer, encoding: Encoding, count: number): void {
    if (count > 0 && this.leaf.element.type === 'BOOLEAN') {
      this.values = BOOLEANS;
      decodeBooleans(page, encoding, (this.codes = this.room.codes.words(count)));
    } else if (encoding === 'RLE_DICTIONARY' || encoding === 'PLAIN_DICTIONARY') {
      this.values = this.dictionary;
      this.codes = this.room.codes.words(count);
      if (count > 0) expandRuns(page.subarray(1), page[0], this.values.count, this.codes);
    } else {
      this.values = this.checked(this.decoder.decode(page, encoding, count));
      this.codes = undefined;
    }
  }

  private checked(values: Stored): Stored {
    if (values.bytes.length > this.file.maxRecordSize && this.chunk.type.endsWith('BYTE_ARRAY')) {
      for (let i = 0; i < values.count; i++) this.checkSize(values.end(i) - values.start(i));
    }
    return values;
  }

  private checkSize(bytes: number): void {
    const { name, maxRecordSize } = this.file;
    if (bytes > maxRecordSize) throw recordTooLarge(name, maxRecordSize);
  }
}

function levelsOf(runs: Buffer, highest: number, levels: Int32Array): Int32Array {
  expandRuns(runs, 32 - Math.clz32(highest), highest + 1, levels);
  return levels;
}

/** Whether the runs start with `level`, `count` times over, as when a page has no nulls. */
function isOneRun(runs: Buffer, level: number, count: number): boolean {
  let at = 0;
  let header = 2 * count;
  for (; header > 127; header >>>= 7) if (runs[at++] !== ((header & 127) | 128)) return false;
  return runs[at] === header && runs[at + 1] === level;
}

/** How many of `levels`, none of which is above `highest`, are that. */
export function countOf(levels: Int32Array, highest: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) count += (highest - 1 - levels[i]) >>> 31;
  return count;
}
