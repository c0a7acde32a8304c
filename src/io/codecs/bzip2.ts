// A bzip2 file is a run of streams, and a stream a run of blocks. A block starts at any bit, with
// a 48-bit mark, and can be decoded alone, which is what lets such a file be split.
import { piecesOf, type ByteSource } from '../bytes';
import { Damage } from '../errors';
import { BitReader } from './bit-reader';
import { decodeBlock } from './bzip2-block';

const STREAM_START = 0x425a68;
const BLOCK_MARK = [0x314159, 0x265359];
const END_MARK = [0x177245, 0x385090];

/** The bit at which the first block in `source` starts, if it starts within `limit` bytes. */
export function findBzip2Block(source: ByteSource, limit: number): number | undefined {
  let high = 0;
  let low = 0;
  let bits = 0;
  for (const piece of piecesOf(source)) {
    for (const byte of piece) {
      for (let shift = 7; shift >= 0; shift--) {
        high = ((high << 1) | (low >> 23)) & 0xffffff;
        low = ((low << 1) | ((byte >> shift) & 1)) & 0xffffff;
        if (++bits - 48 >= limit * 8) return undefined;
        if (low === BLOCK_MARK[1] && high === BLOCK_MARK[0] && bits >= 48) return bits - 48;
      }
    }
  }
  return undefined;
}

/**
 * The decompressed bytes. `firstBit` starts at a block in the middle of a file. `onBlock` is told
 * the byte of `source` in which each block starts, before that block's bytes are given.
 */
export function* bzip2Blocks(
  source: ByteSource,
  firstBit?: number,
  onBlock?: (offset: number) => void,
): Generator<Buffer> {
  const bits = new BitReader(source);
  // A stream's checksum covers all its blocks, so it is unknown after a start in the middle.
  let streamCrc: number | undefined;
  const startStream = (): void => {
    if (bits.read(24) !== STREAM_START) throw new Damage('it is not bzip2 data');
    bits.read(8);
    streamCrc = 0;
  };
  if (firstBit === undefined) startStream();
  else bits.read(firstBit);
  for (;;) {
    const offset = Math.floor(bits.position / 8);
    const [high, low] = [bits.read(24), bits.read(24)];
    const crc = (bits.read(16) << 16) | bits.read(16);
    if (high === BLOCK_MARK[0] && low === BLOCK_MARK[1]) {
      onBlock?.(offset);
      yield* decodeBlock(bits, crc);
      if (streamCrc !== undefined) streamCrc = ((streamCrc << 1) | (streamCrc >>> 31)) ^ crc;
    } else if (high === END_MARK[0] && low === END_MARK[1] && (streamCrc ?? crc) === crc) {
      bits.read(-bits.position & 7);
      if (bits.atEnd()) return;
      startStream();
    } else {
      throw new Damage('a bzip2 block is missing or altered');
    }
  }
}
