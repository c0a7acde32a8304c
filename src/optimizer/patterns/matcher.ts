// A pattern at one place in a loop. Positions are addresses.
import { Outcome } from '../../io/scan/kernels/pattern-codes';
import { bytes, kernels, words } from '../../io/scan/text-memory';
import { BOOLEAN } from '../code/value';
import type { Compiler } from '../values/compiler';
import type { Slice } from '../values/slice';
import type { Program } from './program';

const { find, matchPattern } = kernels;

/** Gives the kernels a copy of `image` for as long as the loop lasts. */
export function load(c: Compiler, image: Uint8Array): { readonly address: number } {
  const [place, region] = [{ address: 0 }, c.scratch()];
  c.finishers.push(() => {
    place.address = region.allot(image.length);
    if (place.address >= 0) bytes.set(image, place.address);
    return place.address >= 0;
  });
  return place;
}

function lacks(units: RegExp, string: string, base: number, start: number, end: number): boolean {
  return find(start, end, 255) === end || !units.test(string.slice(start - base, end - base));
}

/** Whether the text's shadow tells all that the program needs to know. */
export function shadowSuffices(c: Compiler, { exceptions }: Program, text: Slice): string {
  if (!exceptions) return 'true';
  const [units, { string }] = [c.constant(exceptions), text.text];
  const isOfBatch = c.prologue.some((_, index) => string === `p${index}`);
  const anywhere = isOfBatch ? c.eachBatch(`${units}.test(${string})`) : 'true';
  return c.pure(`!${anywhere} || ${c.invoke(lacks, units, text.whereabouts)}`, BOOLEAN).code;
}

/** Each has slots of its own, which hold until it searches again. */
export class Matcher {
  private readonly image: { readonly address: number };
  private readonly slots: { readonly address: number };

  constructor(
    c: Compiler,
    private readonly program: Program,
  ) {
    this.image = load(c, program.image);
    this.slots = load(c, new Uint8Array(8 + 8 * program.groups.length));
  }

  /** Gives 0, or the index in `words` of the start and end of the match and then of each group. */
  search(
    string: string,
    base: number,
    start: number,
    end: number,
    byShadow: boolean,
    from: number,
  ): number {
    const { address } = this.slots;
    const outcome: Outcome = byShadow
      ? matchPattern(this.image.address, address, start, end, from)
      : Outcome.GaveUp;
    if (outcome !== Outcome.GaveUp) return outcome === Outcome.Matched ? address >> 2 : 0;
    return this.searchReally(string.slice(start - base, end - base), start, from);
  }

  private searchReally(text: string, start: number, from: number): number {
    const { locator } = this.program;
    locator.lastIndex = from - start;
    const match = locator.exec(text);
    if (!match) return 0;
    const first = this.slots.address >> 2;
    let slot = first;
    for (const range of match.indices ?? [[match.index, locator.lastIndex]]) {
      words[slot++] = range ? start + range[0] : 0;
      words[slot++] = range ? start + range[1] : 0;
    }
    return first;
  }
}
