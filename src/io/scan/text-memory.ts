// The text kernels, and their memory. It never grows, so its views and addresses always hold.
import { instantiate, type Memory, type NativeFunction } from '../codecs/wasm';
import { TEXT_KERNELS } from './kernels/built/text';

/** See kernels/text.ts. */
export type TextKernels = { readonly memory: Memory } & Readonly<
  Record<
    | 'narrow'
    | 'find'
    | 'skipFields'
    | 'countFields'
    | 'findInSet'
    | 'skipBySet'
    | 'countBySet'
    | 'matchPattern'
    | 'splitLines'
    | 'decimal'
    | 'cacheEntry'
    | 'scanJson'
    | 'scanJsonLines'
    | 'scanJsonValues'
    | 'wasMalformedJson'
    | 'scanCsv',
    NativeFunction
  >
>;

/** The kernels' own data lies below. kernels/text.ts asks for room for all the regions. */
const FIRST_REGION = 1 << 16;
const REGION_BYTES = 4 << 20;
/** A reader and a loop need one each, and a task may have several pipelines open. */
const REGIONS = 16;
/** Kernels read whole vectors, and so a little past the end of a text. */
const SLACK = 64;
const WIDE = /[\u0100-\uffff]/;

export const kernels = instantiate<TextKernels>(Buffer.from(TEXT_KERNELS, 'base64'), {});

export const bytes = new Uint8Array(kernels.memory.buffer);
export const words = new Int32Array(kernels.memory.buffer);
export const doubles = new Float64Array(kernels.memory.buffer);
const buffer = Buffer.from(kernels.memory.buffer);
const owners: (object | undefined)[] = new Array(REGIONS).fill(undefined);

/** A stretch of the memory, which is handed out from its start on and taken back all at once. */
export class Region {
  private next: number;
  private kept: number;
  private readonly end: number;

  private constructor(
    private readonly index: number,
    private readonly task: object,
  ) {
    this.next = this.kept = FIRST_REGION + index * REGION_BYTES;
    this.end = this.next + REGION_BYTES - SLACK;
  }

  /** Tasks run one at a time, and one that is interrupted releases nothing, so another's is free. */
  static lease(task: object): Region | undefined {
    const index = owners.findIndex((owner) => owner !== task);
    if (index < 0) return undefined;
    owners[index] = task;
    return new Region(index, task);
  }

  release(): void {
    if (owners[this.index] === this.task) owners[this.index] = undefined;
  }

  /** The address of this many bytes, a multiple of 16, or -1. They are not cleared. */
  allot(size: number): number {
    const address = this.next;
    if (size > this.end - address) return -1;
    this.next = (address + size + 15) & ~15;
    return address;
  }

  /** What has been allotted so far outlasts `clear`. */
  keep(): void {
    this.kept = this.next;
  }

  reset(): void {
    this.next = this.kept = FIRST_REGION + this.index * REGION_BYTES;
  }

  clear(): void {
    this.next = this.kept;
  }

  /**
   * Writes a byte for each UTF-16 unit, with 255 for any that is larger, and gives the address or -1.
   * An offset is then the same in both, whatever the text's encoding was.
   */
  shadow(text: string): number {
    const address = this.allot(2 * text.length + 16);
    if (address < 0) return address;
    if (!WIDE.test(text)) buffer.write(text, address, text.length, 'latin1');
    else kernels.narrow(address, buffer.write(text, address, 2 * text.length, 'utf16le') >> 1);
    return address;
  }
}
