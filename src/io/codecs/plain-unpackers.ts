// The twins of scan/kernels/pages.ts, for huge pages and for where there is no WebAssembly.

/** Each fills the whole of `output`, which means nothing if the input was not valid. */
export interface Unpackers {
  /** Expands a snappy chunk that has lost its leading size. Gives whether it is valid. */
  snappy(input: Uint8Array, output: Uint8Array): boolean;
  /** Expands repeated and bit-packed runs. Gives the highest value, or a negative number. */
  runs(input: Uint8Array, width: number, output: Int32Array): number;
  /** Sums differences into at least one integer of `size` bytes. Gives the bytes used, or -1. */
  deltas(input: Uint8Array, size: 4 | 8, output: Uint8Array): number;
  /** Joins `width` streams, each of which has one byte of every value. */
  unsplit(input: Uint8Array, width: number, output: Uint8Array): void;
}

const MAX_BLOCK = 1 << 24;

/** A place in the input, which lies beyond its end once something was not valid. */
class Place {
  at = 0;

  constructor(private readonly input: Uint8Array) {}

  holds(bits: number): boolean {
    return bits <= 8 * (this.input.length - this.at);
  }

  varint(): bigint {
    for (let shift = 0n, value = 0n; shift < 70n && this.holds(8); shift += 7n) {
      const byte = this.input[this.at++];
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return BigInt.asUintN(64, value);
    }
    this.at = this.input.length + 1;
    return 0n;
  }

  zigzag(): bigint {
    const value = this.varint();
    return (value >> 1n) ^ -(value & 1n);
  }

  /** The number of `width` bits, up to 32, that starts `bit` bits further on. */
  bits(bit: number, width: number): number {
    const first = this.at + Math.floor(bit / 8);
    let value = 0;
    for (let got = -(bit % 8), at = first; got < width; got += 8, at++) {
      value |= got < 0 ? this.input[at] >> -got : this.input[at] << got;
    }
    return (width < 32 ? value & ~(-1 << width) : value) >>> 0;
  }
}

function snappy(input: Uint8Array, output: Uint8Array): boolean {
  const place = new Place(input);
  const take = (bytes: number): number => {
    const value = place.bits(0, 8 * bytes);
    place.at += bytes;
    return value;
  };
  let to = 0;
  while (place.at < input.length) {
    const tag = input[place.at++];
    const kind = tag & 3;
    let length = kind === 1 ? ((tag >> 2) & 7) + 4 : (tag >> 2) + 1;
    if (kind === 0 && length > 60) length = take(length - 60) + 1;
    const stop = to + length;
    if (stop > output.length) return false;
    if (kind === 0) {
      while (to < stop) output[to++] = input[place.at++];
    } else {
      const distance = kind === 1 ? ((tag >> 5) << 8) | take(1) : take(kind === 2 ? 2 : 4);
      if (distance === 0 || distance > to) return false;
      for (; to < stop; to++) output[to] = output[to - distance];
    }
  }
  return place.at === input.length && to === output.length;
}

function runs(input: Uint8Array, width: number, output: Int32Array): number {
  const place = new Place(input);
  const valueBits = 8 * Math.ceil(width / 8);
  for (let to = 0; to < output.length;) {
    const header = Number(place.varint());
    const isPacked = header % 2 === 1;
    const length = Math.min((header >>> 1) * (isPacked ? 8 : 1), output.length - to);
    const bits = isPacked ? length * width : valueBits;
    if (header >= 2 ** 32 || !place.holds(bits)) return -1;
    if (!isPacked) output.fill(place.bits(0, bits), to, to + length);
    else for (let i = 0; i < length; i++) output[to + i] = place.bits(i * width, width);
    place.at += Math.ceil(bits / 8);
    to += length;
  }
  return output.reduce((most, value) => Math.max(most, value >>> 0), 0) | 0;
}

function deltas(input: Uint8Array, size: 4 | 8, output: Uint8Array): number {
  const place = new Place(input);
  const [block, parts] = [place.varint(), place.varint(), place.varint()].map(Number);
  let value = place.zigzag();
  if (!place.holds(0) || block > MAX_BLOCK || parts > block || block % (8 * parts) !== 0) return -1;
  const view = new DataView(output.buffer, output.byteOffset, output.length);
  const [count, perPart] = [output.length / size, block / parts];
  let done = 0;
  const put = (): void =>
    size === 8
      ? view.setBigInt64(8 * done++, value, true)
      : view.setInt32(4 * done++, Number(BigInt.asIntN(32, value)), true);
  for (put(); done < count;) {
    const least = place.zigzag();
    if (!place.holds(8 * parts)) return -1;
    for (const width of input.subarray(place.at, (place.at += parts))) {
      const length = Math.min(perPart, count - done);
      if (length === 0) break;
      if (width > 64 || !place.holds(length * width)) return -1;
      for (let i = 0; i < length; i++) {
        value += least + BigInt(place.bits(i * width, Math.min(width, 32)));
        if (width > 32) value += BigInt(place.bits(i * width + 32, width - 32)) << 32n;
        put();
      }
      place.at += (perPart / 8) * width;
    }
  }
  return Math.min(place.at, input.length);
}

function unsplit(input: Uint8Array, width: number, output: Uint8Array): void {
  for (let stream = 0, from = 0; stream < width; stream++) {
    for (let to = stream; to < output.length; to += width) output[to] = input[from++];
  }
}

export const PLAIN_UNPACKERS: Unpackers = { snappy, runs, deltas, unsplit };
