// Runs the kernels of scan/kernels/pages.ts. Input is copied in and output copied out, so that
// nothing lives in their memory, however many readers are open and whenever one is interrupted.
import { PAGES_KERNELS } from '../scan/kernels/built/pages';
import { PLAIN_UNPACKERS as plain, type Unpackers } from './plain-unpackers';
import { instantiate, type Memory, type NativeFunction } from './wasm';

type Kernels = { readonly memory: Memory } & Readonly<Record<keyof Unpackers, NativeFunction>>;

const PAGE_BYTES = 1 << 16;
/** The memory never shrinks, so larger work is left to the twins. */
const MAX_BYTES = 256 << 20;
/** Kernels read and write whole vectors, and so a little past an end. */
const SLACK = 64;
const INPUT = 1024;

let kernels: Kernels | undefined;
let heap = new Uint8Array(0);

/** `call` is given the end of the input and the start of the output. Undefined if it cannot run. */
function run(
  input: Uint8Array,
  output: Uint8Array | Int32Array,
  call: (kernels: Kernels, end: number, to: number) => number,
): number | undefined {
  const end = INPUT + input.length;
  const to = Math.ceil(end / SLACK + 1) * SLACK;
  const size = output.byteLength;
  const needed = to + size + SLACK;
  if (needed > MAX_BYTES || !('WebAssembly' in globalThis)) return undefined;
  kernels ??= instantiate<Kernels>(Buffer.from(PAGES_KERNELS, 'base64'), {});
  if (needed > heap.length) {
    const { memory } = kernels;
    const lacking = needed - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
    heap = new Uint8Array(memory.buffer);
  }
  heap.set(input, INPUT);
  const result = call(kernels, end, to);
  new Uint8Array(output.buffer, output.byteOffset, size).set(heap.subarray(to, to + size));
  return result;
}

export const UNPACKERS: Unpackers = {
  snappy: (input, output) =>
    Boolean(
      run(input, output, ({ snappy }, end, to) => snappy(INPUT, end, to, to + output.length)) ??
      plain.snappy(input, output),
    ),
  runs: (input, width, output) =>
    run(input, output, ({ runs }, end, to) => runs(INPUT, end, width, output.length, to)) ??
    plain.runs(input, width, output),
  deltas: (input, size, output) =>
    run(input, output, ({ deltas }, end, to) =>
      deltas(INPUT, end, size, output.length / size, to),
    ) ?? plain.deltas(input, size, output),
  unsplit(input, width, output) {
    const count = output.length / width;
    const ran = run(input, output, ({ unsplit }, _, to) => (unsplit(INPUT, width, count, to), 0));
    if (ran === undefined) plain.unsplit(input, width, output);
  },
};
