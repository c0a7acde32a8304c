import { messageOf } from '../../base/errors';
import { Damage } from '../errors';

/** Three bytes can stand for 64, and nothing does better. */
const MAX_RATIO = 22;

let decoder: typeof import('hyparquet/src/snappy.js') | undefined;
let encoder: typeof import('hyparquet-writer/src/snappy.js') | undefined;

export function snappyCompress(bytes: Uint8Array): Uint8Array {
  encoder ??= require('hyparquet-writer/src/snappy.js');
  return encoder!.snappyCompress(bytes);
}

export function snappyDecompress(chunk: Uint8Array, most: number): Buffer {
  let size = 0;
  for (let i = 0; i < 5; i++) {
    size += (chunk[i] & 0x7f) * 128 ** i;
    if (!(chunk[i] & 0x80)) break;
  }
  if (size > most || size > chunk.length * MAX_RATIO) {
    throw new Damage('a snappy chunk has an impossible size');
  }
  decoder ??= require('hyparquet/src/snappy.js');
  const bytes = Buffer.alloc(size);
  try {
    decoder!.snappyUncompress(chunk, bytes);
  } catch (error) {
    throw new Damage(`snappy reports "${messageOf(error)}"`);
  }
  return bytes;
}
