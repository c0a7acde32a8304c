import type { Compressors } from 'hyparquet';
import { bufferOf } from '../../records/encoding/bytes';
import { sourceOfPieces } from '../bytes';
import { decompress, type CodecName } from '../codecs/codec';
import { hadoopBlocks } from '../codecs/hadoop-blocks';
import { lz4Decompress } from '../codecs/lz4';
import { snappyDecompress } from '../codecs/snappy';
import { Damage } from '../errors';

function streamed(codec: CodecName) {
  return (page: Uint8Array, size: number): Uint8Array => {
    const bytes = page.length === 0 ? page : decompress(codec, page, size);
    if (!bytes) throw new Damage('a page is larger than its header says');
    return bytes;
  };
}

/** Java writers frame this codec as Hadoop does, and others have written it bare. */
function legacyLz4(page: Uint8Array, size: number): Uint8Array {
  try {
    return Buffer.concat([...hadoopBlocks(sourceOfPieces([bufferOf(page)]), lz4Decompress)]);
  } catch {
    return lz4Decompress(page, size);
  }
}

export const PAGE_CODECS: Compressors = {
  SNAPPY: snappyDecompress,
  GZIP: streamed('gzip'),
  ZSTD: streamed('zstd'),
  LZ4: legacyLz4,
  LZ4_RAW: lz4Decompress,
  BROTLI: (page, size) =>
    (require('node:zlib') as typeof import('node:zlib')).brotliDecompressSync(page, {
      maxOutputLength: size + 1,
    }),
};
