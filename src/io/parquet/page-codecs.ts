import type { CompressionCodec } from 'hyparquet';
import { fill, sourceOfPieces } from '../bytes';
import { decoder, type CodecName } from '../codecs/codec';
import { hadoopBlocks } from '../codecs/hadoop-blocks';
import { lz4Decompress } from '../codecs/lz4';
import { snappyDecompress } from '../codecs/snappy';
import { zstdDecompressInto } from '../codecs/zstd';
import { Damage } from '../errors';
import type { Scratch } from './scratch';

type Expand = (page: Buffer, size: number, room: (size: number) => Buffer) => Buffer;

function streamed(codec: CodecName): Expand {
  return (page, size, room) => {
    if (page.length === 0) return page;
    const source = decoder(codec, sourceOfPieces([page]));
    try {
      // With room for one byte more, a page that is larger than its header says is noticed.
      const bytes = room(size + 1);
      return bytes.subarray(0, fill(source, bytes));
    } finally {
      source.close?.();
    }
  };
}

/** The stream takes pages of any size, and says what is wrong with one. */
const zstd: Expand = (page, size, room) => {
  const bytes = room(size);
  return zstdDecompressInto(page, bytes) ? bytes : streamed('zstd')(page, size, room);
};

/** Java writers frame this codec as Hadoop does, and others have written it bare. */
function legacyLz4(page: Buffer, size: number): Buffer {
  try {
    return Buffer.concat([...hadoopBlocks(sourceOfPieces([page]), lz4Decompress)]);
  } catch {
    return lz4Decompress(page, size);
  }
}

export const PAGE_CODECS: Partial<Record<CompressionCodec, Expand>> = {
  UNCOMPRESSED: (page) => page,
  SNAPPY: snappyDecompress,
  GZIP: streamed('gzip'),
  ZSTD: zstd,
  LZ4: legacyLz4,
  LZ4_RAW: lz4Decompress,
  BROTLI: (page, size) =>
    (require('node:zlib') as typeof import('node:zlib')).brotliDecompressSync(page, {
      maxOutputLength: size + 1,
    }),
};

export function expandPage(
  page: Buffer,
  size: number,
  codec: CompressionCodec,
  room: Scratch,
): Buffer {
  const bytes = PAGE_CODECS[codec]!(page, size, room.bytes);
  if (bytes.length === size) return bytes;
  throw new Damage(`a page has ${bytes.length} bytes, and its header says ${size}`);
}
