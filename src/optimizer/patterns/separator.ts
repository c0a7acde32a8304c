// Splitting by a pattern that has no groups and never matches an empty text.
import { bytes, kernels, words } from '../../io/scan/text-memory';
import type { Compiler } from '../values/compiler';
import type { Separator } from '../values/fields';
import type { Slice } from '../values/slice';
import { load, Matcher, shadowSuffices } from './matcher';
import type { Program } from './program';
import { FLAGS_AT } from './unit-sets';

type Search = (
  matcher: Matcher,
  string: string,
  base: number,
  start: number,
  end: number,
  byShadow: boolean,
  from: number,
  count: number,
) => number;

const findMatch: Search = (matcher, string, base, start, end, byShadow, from) => {
  const slots = matcher.search(string, base, start, end, byShadow, from);
  return slots === 0 ? end : words[slots];
};

const skipMatches: Search = (matcher, string, base, start, end, byShadow, from, count) => {
  for (; count > 0; count--) {
    const slots = matcher.search(string, base, start, end, byShadow, from);
    if (slots === 0) return end + 1;
    from = words[slots + 1];
  }
  return from;
};

const countFields: Search = (matcher, string, base, start, end, byShadow, from) => {
  let count = 0;
  for (; from <= end; count++)
    from = skipMatches(matcher, string, base, start, end, byShadow, from, 1);
  return count;
};

/** Runs between fields are short, so this is quicker than a kernel's call. */
function afterRun(at: number, end: number, set: number): number {
  do at++;
  while (at < end && bytes[set + FLAGS_AT + bytes[at]] !== 0);
  return at;
}

export function separatorOf(c: Compiler, program: Program): Separator {
  const matcher = c.constant(new Matcher(c, program));
  const run = (search: Search, text: Slice, from: string, count = '1'): string =>
    c.invoke(search, matcher, text.whereabouts, shadowSuffices(c, program, text), from, count);
  const general: Separator = {
    skip: (text, count) => run(skipMatches, text, text.start, count),
    find: (text, from) => run(findMatch, text, from),
    after: (text, end) => run(skipMatches, text, end),
    count: (text) => run(countFields, text, text.start),
  };
  if (!program.oneClass) return general;

  const set = c.eachBatch(`${c.constant(load(c, program.oneClass.image))}.address`);
  const isRun = Number(program.oneClass.isRun);
  const either = (text: Slice, quick: string, slow: string): string =>
    `(${shadowSuffices(c, program, text)} ? ${quick} : ${slow})`;
  return {
    skip: (text, count) =>
      either(
        text,
        c.invoke(kernels.skipBySet, text.start, text.end, set, isRun, count),
        general.skip(text, count),
      ),
    find: (text, from) =>
      either(text, c.invoke(kernels.findInSet, from, text.end, set), general.find(text, from)),
    after: (text, end) =>
      either(
        text,
        isRun ? c.invoke(afterRun, end, text.end, set) : `${end} + 1`,
        general.after(text, end),
      ),
    count: (text) =>
      either(
        text,
        c.invoke(kernels.countBySet, text.start, text.end, set, isRun),
        general.count(text),
      ),
  };
}
