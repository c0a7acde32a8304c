// A key that is spelt by a few bytes of the input is built and looked up only when it is new.
import { bytes, kernels, type Region, words } from '../../io/scan/text-memory';
import { BOOLEAN, NUMBER, type Real, type Span } from '../code/value';
import type { Compiler } from './compiler';
import { build } from './unbuilt';

export const MAX_SPANS = 3;
const ENTRY_BYTES = 32;
/** Where an entry holds its slot, in words. */
const SLOT = 4;
const FEWEST_ENTRIES = 1 << 9;
const MOST_ENTRIES = 1 << 16;

/** See kernels/key-cache.ts. */
class KeyCache {
  entries = 0;
  mask = FEWEST_ENTRIES - 1;
  owner: unknown;
  private misses = 0;

  place(region: Region): boolean {
    const address = region.allot((MOST_ENTRIES + 1) * ENTRY_BYTES);
    this.entries = address + ENTRY_BYTES;
    return address >= 0;
  }

  passTo(owner: unknown): void {
    this.owner = owner;
    this.misses = 0;
    bytes.fill(0, this.entries, this.entries + (this.mask + 1) * ENTRY_BYTES);
  }

  /** It starts small, to be cheap to clear. */
  note(entry: number, slot: number): void {
    words[(entry >> 2) + SLOT] = slot + 1;
    if (++this.misses <= this.mask >> 2 || this.mask === MOST_ENTRIES - 1) return;
    this.mask = 2 * this.mask + 1;
    this.passTo(this.owner);
  }
}

/** `find` gives the slot the slow way. Slots hold for as long as the variable `owner` stays the same. */
export function cachedSlot(
  c: Compiler,
  spans: readonly Span[],
  find: () => Real,
  owner: string,
): Real {
  const cache = new KeyCache();
  const region = c.scratch();
  c.finishers.push(() => cache.place(region));
  const name = c.constant(cache);
  const addresses = Array.from({ length: MAX_SPANS }, (_, at) =>
    spans[at] ? [spans[at].start, spans[at].end] : [0, 0],
  );
  c.emit(`if (${name}.owner !== ${owner}) ${name}.passTo(${owner});`);
  const entry = c.define(
    c.invoke(kernels.cacheEntry, `${name}.entries`, `${name}.mask`, ...addresses.flat()),
    NUMBER,
    'effect',
  ).code;
  const slot = c.define(`${c.constant(words)}[(${entry} >> 2) + ${SLOT}] - 1`, NUMBER, 'load');
  const note = (): Real => {
    const found = find();
    c.emit(`${name}.note(${entry}, ${found.code});`);
    return found;
  };
  return build(
    c,
    c.branch(c.pure(`${slot.code} < 0`, BOOLEAN), note, () => slot),
  ) as Real;
}
