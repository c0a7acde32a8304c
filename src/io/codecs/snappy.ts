import { Damage } from '../errors';
import { UNPACKERS } from './unpackers';

/** Three bytes can stand for 64, and nothing does better. */
const MAX_RATIO = 22;

let encoder: typeof import('hyparquet-writer/src/snappy.js') | undefined;

export function snappyCompress(bytes: Uint8Array): Uint8Array {
  encoder ??= require('hyparquet-writer/src/snappy.js');
  return encoder!.snappyCompress(bytes);
}

/** `room` gives a buffer of the size that the chunk turns out to have. */
export function snappyDecompress(
  chunk: Uint8Array,
  most: number,
  room: (size: number) => Buffer = Buffer.allocUnsafe,
): Buffer {
  let size = 0;
  let start = 0;
  do size += (chunk[start] & 0x7f) * 128 ** start;
  while (chunk[start++] & 0x80 && start < 5);
  if (size > most || size > chunk.length * MAX_RATIO) {
    throw new Damage('a snappy chunk has an impossible size');
  }
  const bytes = room(size);
  if (UNPACKERS.snappy(chunk.subarray(start), bytes)) return bytes;
  throw new Damage('a snappy chunk is not valid');
}
