// Node 20 has no zstd, so this uses the reference library, as two packages build it for WebAssembly.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SparkError } from '../../base/errors';
import { CHUNK_BYTES, type ByteSource } from '../bytes';
import { Damage, cutOff } from '../errors';
import { instantiate, moduleInside, type Memory, type NativeFunction } from './wasm';

type Decoding = { memory: Memory } & Record<
  | 'malloc'
  | 'free'
  | 'ZSTD_createDCtx'
  | 'ZSTD_freeDCtx'
  | 'ZSTD_decompress'
  | 'ZSTD_decompressStream',
  NativeFunction
>;
let decoding: Decoding | undefined;

function loadDecoding(): Decoding {
  const env = { emscripten_notify_memory_growth: () => {} };
  return instantiate(moduleInside(require.resolve('zstddec/stream')), { env });
}

const ERRORS: Readonly<Record<number, string>> = {
  10: 'it is not zstd data',
  16: 'its zstd window is over 128 MB, so compress it again without --long',
  22: 'its zstd checksum does not match',
  32: 'it needs a zstd dictionary',
};

export function zstdDecoder(source: ByteSource): ByteSource {
  const zstd = (decoding ??= loadDecoding());
  const context = zstd.ZSTD_createDCtx();
  // Two of the library's { pointer, size, position } records, and a buffer for each.
  const records = zstd.malloc(24 + 2 * CHUNK_BYTES);
  const inputAt = records + 24;
  const outputAt = inputAt + CHUNK_BYTES;
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let size = 0;
  let used = 0;
  let inFrame = true;
  // Views are made afresh, because the memory moves when it grows.
  const fields = (): Uint32Array => new Uint32Array(zstd.memory.buffer, records, 6);
  return {
    read(target) {
      for (;;) {
        if (used === size) {
          size = source.read(buffer);
          used = 0;
          if (size === 0 && !inFrame) return 0;
          new Uint8Array(zstd.memory.buffer).set(buffer.subarray(0, size), inputAt);
        }
        fields().set([inputAt, size, used, outputAt, Math.min(target.length, CHUNK_BYTES), 0]);
        const result = zstd.ZSTD_decompressStream(context, records + 12, records);
        if (result < 0) throw new Damage(ERRORS[-result] ?? 'its zstd data is not valid');
        inFrame = result > 0;
        const { 2: position, 5: count } = fields();
        used = position;
        target.set(new Uint8Array(zstd.memory.buffer, outputAt, count));
        if (count > 0) return count;
        if (size === 0 && inFrame) throw cutOff();
      }
    },
    close() {
      zstd.ZSTD_freeDCtx(context);
      zstd.free(records);
    },
  };
}

/** The library's memory never shrinks. */
const MAX_AT_ONCE = 8 << 20;

/** Quicker than a stream, where the size is known. Gives whether it filled `output` exactly. */
export function zstdDecompressInto(input: Uint8Array, output: Uint8Array): boolean {
  if (input.length + output.length > MAX_AT_ONCE) return false;
  const zstd = (decoding ??= loadDecoding());
  const from = zstd.malloc(input.length + output.length);
  const to = from + input.length;
  new Uint8Array(zstd.memory.buffer).set(input, from);
  const size = zstd.ZSTD_decompress(to, output.length, from, input.length);
  if (size === output.length) output.set(new Uint8Array(zstd.memory.buffer, to, size));
  zstd.free(from);
  return size === output.length;
}

const LEVEL = 3;
const PAGE = 65536;
let encoding: ReturnType<typeof loadEncoding> | undefined;

function loadEncoding() {
  const path = join(dirname(require.resolve('@bokuweb/zstd-wasm')), 'zstd.wasm');
  const growTo = (bytes: number): number => {
    exports.f.grow(Math.ceil((bytes - exports.f.buffer.byteLength) / PAGE));
    return 1;
  };
  const abort = (): never => {
    throw new SparkError('IO_FAILED', 'The zstd compressor stopped.');
  };
  // This build has shortened the names of its imports and exports.
  const exports = instantiate<{ f: Memory } & Record<'g' | 'i' | 'm' | 's' | 't', NativeFunction>>(
    readFileSync(path),
    { a: { a: abort, b: abort, c: abort, d: abort, e: growTo } },
  );
  const { f: memory, g: initialise, i: bound, m: compress, s: malloc, t: free } = exports;
  initialise();
  return { memory, bound, compress, malloc, free };
}

/** One whole frame. */
export function zstdCompress(bytes: Uint8Array): Uint8Array {
  const { memory, bound, compress, malloc, free } = (encoding ??= loadEncoding());
  const room = bound(bytes.length);
  const output = malloc(room + bytes.length);
  try {
    new Uint8Array(memory.buffer).set(bytes, output + room);
    const size = compress(output, room, output + room, bytes.length, LEVEL);
    if (size < 0) throw new SparkError('IO_FAILED', `zstd could not compress: error ${-size}.`);
    return new Uint8Array(memory.buffer, output, size).slice();
  } finally {
    free(output);
  }
}
