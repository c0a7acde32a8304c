// Undoes bzip2's steps in turn: Huffman codes, move-to-front with runs of zeros, the
// Burrows-Wheeler transform, and runs of four or more equal bytes.
import { CHUNK_BYTES } from '../bytes';
import { Damage } from '../errors';
import type { BitReader } from './bit-reader';
import { undoRandomising } from './bzip2-randomised';

const MAX_BLOCK = 900_000;
const MAX_CODE_BITS = 20;
const SYMBOLS_PER_SELECTOR = 50;

const invalid = (): Damage => new Damage('a bzip2 block is not valid');

/** A canonical Huffman code. Codes are compared as if padded to the longest length. */
class Huffman {
  private readonly limits = new Int32Array(MAX_CODE_BITS + 1);
  private readonly offsets = new Int32Array(MAX_CODE_BITS + 1);
  private readonly symbols: number[] = [];

  constructor(bits: BitReader, symbolCount: number) {
    const lengths: number[] = [];
    for (let length = bits.read(5); lengths.length < symbolCount;) {
      if (length < 1 || length > MAX_CODE_BITS) throw invalid();
      if (bits.read(1)) length += bits.read(1) ? -1 : 1;
      else lengths.push(length);
    }
    for (let length = 1, code = 0; length <= MAX_CODE_BITS; length++, code *= 2) {
      this.offsets[length] = this.symbols.length - code;
      for (let symbol = 0; symbol < symbolCount; symbol++) {
        if (lengths[symbol] !== length) continue;
        this.symbols.push(symbol);
        code++;
      }
      if (code > 2 ** length) throw invalid();
      this.limits[length] = code << (MAX_CODE_BITS - length);
    }
  }

  decode(bits: BitReader): number {
    const padded = bits.peek(MAX_CODE_BITS);
    for (let length = 1; length <= MAX_CODE_BITS; length++) {
      if (padded >= this.limits[length]) continue;
      bits.skip(length);
      return this.symbols[this.offsets[length] + (padded >> (MAX_CODE_BITS - length))];
    }
    throw invalid();
  }
}

function moveToFront(list: Uint8Array, index: number): number {
  const value = list[index];
  for (let i = index; i > 0; i--) list[i] = list[i - 1];
  return (list[0] = value);
}

function readAlphabet(bits: BitReader): Uint8Array {
  const used: number[] = [];
  const rows = bits.read(16);
  for (let row = 0; row < 16; row++) {
    const columns = rows & (0x8000 >> row) ? bits.read(16) : 0;
    for (let i = 0; i < 16; i++) if (columns & (0x8000 >> i)) used.push(row * 16 + i);
  }
  if (used.length === 0) throw invalid();
  return Uint8Array.from(used);
}

/** The code for each group of symbols. */
function readCodes(bits: BitReader, symbolCount: number): Huffman[] {
  const codeCount = bits.read(3);
  const recent = Uint8Array.from({ length: codeCount }, (_, i) => i);
  const selectors = Array.from({ length: bits.read(15) }, () => {
    let index = 0;
    while (index < codeCount && bits.read(1)) index++;
    if (index === codeCount) throw invalid();
    return moveToFront(recent, index);
  });
  const codes = Array.from({ length: codeCount }, () => new Huffman(bits, symbolCount));
  return selectors.map((selector) => codes[selector]);
}

let scratch: Uint32Array | undefined;

/** The transformed bytes, one in each element. They last until the next block is read. */
function readSymbols(bits: BitReader): Uint32Array {
  const alphabet = readAlphabet(bits);
  const endSymbol = alphabet.length + 1;
  const block = (scratch ??= new Uint32Array(MAX_BLOCK));
  let size = 0;
  let runWeight = 1;
  for (const code of readCodes(bits, endSymbol + 1)) {
    for (let i = 0; i < SYMBOLS_PER_SELECTOR; i++) {
      const symbol = code.decode(bits);
      if (symbol === endSymbol) return block.subarray(0, size);
      const isRun = symbol < 2;
      const end = size + (isRun ? runWeight << symbol : 1);
      if (end > MAX_BLOCK) throw invalid();
      const byte = isRun ? alphabet[0] : moveToFront(alphabet, symbol - 1);
      while (size < end) block[size++] = byte;
      runWeight = isRun ? runWeight * 2 : 1;
    }
  }
  throw invalid();
}

function invertTransform(block: Uint32Array, origin: number): Uint8Array {
  if (origin >= block.length) throw invalid();
  const starts = new Uint32Array(257);
  for (let i = 0; i < block.length; i++) starts[block[i] + 1]++;
  for (let i = 1; i < 256; i++) starts[i] += starts[i - 1];
  for (let i = 0; i < block.length; i++) block[starts[block[i] & 0xff]++] |= i << 8;
  const bytes = new Uint8Array(block.length);
  for (let i = 0, entry = block[origin]; i < bytes.length; i++) {
    bytes[i] = entry = block[entry >>> 8];
  }
  return bytes;
}

/** After four equal bytes comes a count of further copies. */
class RunExpander {
  private at = 0;
  private last = -1;
  private equal = 0;

  constructor(private readonly bytes: Uint8Array) {}

  read(output: Buffer): number {
    const { bytes } = this;
    let { at, last, equal } = this;
    let size = 0;
    while (at < bytes.length && size < output.length - 255) {
      const byte = bytes[at++];
      if (equal === 4) {
        for (let i = 0; i < byte; i++) output[size++] = last;
        equal = 0;
      } else {
        equal = byte === last ? equal + 1 : 1;
        output[size++] = last = byte;
      }
    }
    Object.assign(this, { at, last, equal });
    return size;
  }
}

let crcTable: Int32Array | undefined;

/** CRC-32 with the most significant bit first, unlike gzip's. */
function checksum(runs: RunExpander, buffer: Buffer): number {
  const table = (crcTable ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << 24;
    for (let i = 0; i < 8; i++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
    return crc;
  }));
  let crc = -1;
  for (let size; (size = runs.read(buffer)) > 0;) {
    for (let i = 0; i < size; i++) crc = (crc << 8) ^ table[(crc >>> 24) ^ buffer[i]];
  }
  return ~crc;
}

/** Gives nothing of a block until its checksum is known to match. */
export function* decodeBlock(bits: BitReader, crc: number): Generator<Buffer> {
  const randomised = bits.read(1);
  const origin = bits.read(24);
  const bytes = invertTransform(readSymbols(bits), origin);
  if (randomised) undoRandomising(bytes);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  if (checksum(new RunExpander(bytes), buffer) !== crc) {
    throw new Damage('a bzip2 checksum does not match');
  }
  const runs = new RunExpander(bytes);
  for (let size; (size = runs.read(buffer)) > 0;) yield buffer.subarray(0, size);
}
