import { deepStrictEqual } from 'node:assert';
import { ByteWriter } from 'hyparquet-writer';
import { deltaBinaryPack } from 'hyparquet-writer/src/delta.js';
import { describe, expect, it } from 'vitest';
import { PLAIN_UNPACKERS, type Unpackers } from '../../src/io/codecs/plain-unpackers';
import { snappyCompress, snappyDecompress } from '../../src/io/codecs/snappy';
import { UNPACKERS } from '../../src/io/codecs/unpackers';
import { seeded } from './harness';

const ROUNDS = 25 * Number(process.env.FUZZ_ROUNDS ?? 12);
const random = seeded(41);
const { below, pick, many } = random;
const bits = (width: number): bigint =>
  BigInt.asUintN(width, (BigInt(below(2 ** 32)) << 32n) | BigInt(below(2 ** 32)));
const littleEndian = (value: bigint, size: number): number[] =>
  Array.from({ length: size }, (_, i) => Number((value >> BigInt(8 * i)) & 255n));
const varint = (n: number): number[] => (n < 128 ? [n] : [(n & 127) | 128, ...varint(n >>> 7)]);

/** Both twins give `expected`, and agree on damaged input. `unpack` gives undefined to refuse. */
function check(
  input: Uint8Array,
  expected: unknown,
  unpack: (by: Unpackers, input: Uint8Array) => unknown,
) {
  for (const by of [UNPACKERS, PLAIN_UNPACKERS]) deepStrictEqual(unpack(by, input), expected);
  const noise = Uint8Array.from(many(40, () => pick([0, 1, 3, 128, 255, below(256)])));
  const cut = input.subarray(0, below(input.length));
  for (const damaged of [
    cut,
    noise,
    random.altered(input),
    random.altered(random.altered(input)),
  ]) {
    deepStrictEqual(unpack(UNPACKERS, damaged), unpack(PLAIN_UNPACKERS, damaged));
  }
}

describe('the page kernels and their twins', () => {
  it('expand every kind of snappy element', () => {
    for (let round = 0; round < ROUNDS; round++) {
      const [input, output]: number[][] = [[], []];
      for (let left = 1 + below(12); left > 0; left--) {
        const kind = output.length > 0 ? below(4) : 0;
        const length = kind === 1 ? 4 + below(8) : 1 + below(pick([8, 64, kind ? 20 : 256]));
        const distance = 1 + below(Math.min(output.length, pick([4, 20, 2047])));
        if (kind === 0) {
          const size = length > 60 ? 1 + below(4) : below(2) * below(5);
          const literal = Array.from({ length }, () => below(256));
          input.push(
            (size ? 59 + size : length - 1) << 2,
            ...littleEndian(BigInt(length - 1), size),
            ...literal,
          );
          output.push(...literal);
          continue;
        }
        const tag = kind === 1 ? ((distance >> 8) << 3) | (length - 4) : length - 1;
        input.push((tag << 2) | kind, ...littleEndian(BigInt(distance), 2 ** (kind - 1)));
        for (let i = 0; i < length; i++) output.push(output[output.length - distance]);
      }
      check(Uint8Array.from(input), Uint8Array.from(output), (by, bytes) => {
        const made = new Uint8Array(output.length);
        return by.snappy(bytes, made) ? made : undefined;
      });
    }
  });

  it('expand a chunk that is larger than their memory at first, and refuse an endless one', () => {
    const large = Buffer.alloc(17 << 20, 'some text');
    expect(snappyDecompress(snappyCompress(large), Infinity).equals(large)).toBe(true);
    const backwards = Uint8Array.of(9, 0xfc, 0xfa, 0xff, 0xff, 0xff, 0);
    expect(() => snappyDecompress(backwards, 9)).toThrow('a snappy chunk is not valid');
  });

  it('expand runs of every width', () => {
    for (let round = 0; round < ROUNDS; round++) {
      const width = 1 + (round % 32);
      const [input, values]: number[][] = [[], []];
      for (let left = 1 + below(5); left > 0; left--) {
        const make = (): bigint => bits(Math.min(width, 31));
        const length = 1 + below(pick([3, 80]));
        if (below(2)) {
          const value = make();
          input.push(...varint(2 * length), ...littleEndian(value, Math.ceil(width / 8)));
          values.push(...Array(length).fill(Number(value)));
        } else {
          input.push(...varint(2 * length + 1));
          for (let group = 0; group < length; group++) {
            const eight = Array.from({ length: 8 }, make);
            input.push(
              ...littleEndian(
                eight.reduceRight((all, one) => (all << BigInt(width)) | one),
                width,
              ),
            );
            values.push(...eight.map(Number));
          }
        }
      }
      const wanted = Int32Array.from(values.slice(0, Math.max(1, values.length - below(8))));
      check(Uint8Array.from(input), [Math.max(...wanted), wanted], (by, bytes) => {
        const made = new Int32Array(wanted.length);
        const highest = by.runs(bytes, width, made);
        return highest < 0 ? undefined : [highest, made];
      });
    }
  });

  it('sum differences of every width', () => {
    for (let round = 0; round < ROUNDS; round++) {
      const size = pick([4, 8] as const);
      const longs = BigInt64Array.from([0, ...many(300, () => 0)], () => bits(round % 65));
      const values =
        size === 8 ? longs : Int32Array.from([...longs], (long) => Number(long % 2n ** 32n));
      const writer = new ByteWriter();
      deltaBinaryPack(writer, values, size === 8 ? 'INT64' : 'INT32');
      const input = writer.getBytes();
      check(input, [input.length, new Uint8Array(values.buffer)], (by, bytes) => {
        const made = new Uint8Array(values.byteLength);
        const used = by.deltas(bytes, size, made);
        return used < 0 ? undefined : [used, made];
      });
    }
  });

  it('join streams of bytes', () => {
    for (let round = 0; round < ROUNDS; round++) {
      const [width, count] = [1 + below(17), 1 + below(30)];
      const input = Uint8Array.from({ length: width * count }, () => below(256));
      const expected = input.map((_, i) => input[(i % width) * count + Math.floor(i / width)]);
      for (const by of [UNPACKERS, PLAIN_UNPACKERS]) {
        const made = new Uint8Array(input.length);
        by.unsplit(input, width, made);
        deepStrictEqual(made, expected);
      }
    }
  });
});
