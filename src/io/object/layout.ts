// The frame of an object file, which docs/stored-formats.md describes.
import { SparkError } from '../../base/errors';
import { crc32 } from '../../records';
import { Damage } from '../errors';
import type { OpenFile } from '../fs/open-file';

const MAGIC = 'SPTSOBJ';
const VERSION = 1;
const END_MAGIC = 'DONE';
const OFFSET_BYTES = 8;
const TRAILER_BYTES = OFFSET_BYTES + 4 + END_MAGIC.length;

export const HEADER = Buffer.from(MAGIC + String.fromCharCode(VERSION));
export const BLOCK_HEADER_BYTES = 8;
/** A larger block holds a single record, which the limit on a record's size then applies to. */
export const MAX_SHARED_BLOCK = 4 << 20;

/** Covers the block's place as well, so that blocks that were moved about do not pass. */
export function blockChecksum(payload: Uint8Array, offset: number): number {
  return crc32(payload, offset % 2 ** 32);
}

/** `offsets` are the blocks at which a reader may start, and then the end of the last block. */
export function encodeFooter(offsets: number[]): Buffer {
  const checked = offsets.length * OFFSET_BYTES;
  const footer = Buffer.alloc(checked - OFFSET_BYTES + TRAILER_BYTES);
  offsets.forEach((offset, i) => footer.writeBigUInt64LE(BigInt(offset), i * OFFSET_BYTES));
  footer.writeUInt32LE(crc32(footer.subarray(0, checked)), checked);
  footer.write(END_MAGIC, checked + 4);
  return footer;
}

/** Checks both ends of the file, and returns the offsets in its footer. */
export function readOffsets(file: OpenFile): number[] {
  const header = file.bytesAt(0, HEADER.length);
  if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    const spark = header.toString('latin1', 0, 3) === 'SEQ';
    const why = spark
      ? " Apache Spark's own object files hold Java objects, which need a JVM."
      : '';
    throw new SparkError('WRONG_FORMAT', `${file.name} was not saved by saveAsObjectFile.${why}`);
  }
  if (header[MAGIC.length] !== VERSION) {
    throw new SparkError(
      'UNSUPPORTED_VERSION',
      `${file.name} is an object file of version ${header[MAGIC.length]}, and this release reads version ${VERSION}. Upgrade spark-ts.`,
    );
  }
  const trailer = file.bytesAt(file.size - TRAILER_BYTES, TRAILER_BYTES);
  if (trailer.toString('latin1', OFFSET_BYTES + 4) !== END_MAGIC) {
    throw new Damage('its end is missing');
  }
  const start = Number(trailer.readBigUInt64LE(0));
  const length = file.size - TRAILER_BYTES + OFFSET_BYTES - start;
  const plausible = length > 0 && length % OFFSET_BYTES === 0 && length <= 16 + file.size / 1024;
  const index = plausible ? file.bytesAt(start, length) : undefined;
  if (!index || crc32(index) !== trailer.readUInt32LE(OFFSET_BYTES)) {
    throw new Damage('the checksum of its index does not match');
  }
  return Array.from({ length: length / OFFSET_BYTES }, (_, i) =>
    Number(index.readBigUInt64LE(i * OFFSET_BYTES)),
  );
}
