// Compiles a sink's merge function too, so that a value which is only merged is never built.
import { remembered } from '../code/memo';
import { Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  Choice,
  originOf,
  FOREIGN,
  NOTHING,
  NUMBER,
  PLAIN,
  Known,
  Real,
  type Value,
} from '../code/value';
import { type Need, PRESENCE } from '../demand/demand';
import type { Merging, Sink } from '../loop';
import type { Compiler } from '../values/compiler';
import { cachedSlot, MAX_SPANS } from '../values/key-cache';
import { Instant, Items, Members } from '../values/objects';
import { classOfPlainInstance, isPlainData } from '../values/plain-data';
import { build, Contents, Ref } from '../values/unbuilt';

const MAX_KEY_DEPTH = 3;

/** A value and all that it holds. */
function* allIn(c: Compiler, value: Value, seen = new Set<Value>()): Generator<Value> {
  value = c.settle(value);
  if (seen.has(value)) return;
  seen.add(value);
  yield value;
  const parts =
    value instanceof Ref
      ? [c.read(value.cell)]
      : value instanceof Choice
        ? [value.yes, value.no]
        : value instanceof Contents
          ? value.parts()
          : [];
  for (const part of parts) yield* allIn(c, part, seen);
}

export const isPlain = (c: Compiler, value: Value): boolean =>
  ![...allIn(c, value)].some(({ type }) => type & FOREIGN);

/** The primitives that a key is made of, or the key itself if its form can vary. */
function partsOf(c: Compiler, key: Value, depth = 0): Value[] {
  const contents = key instanceof Ref && depth < MAX_KEY_DEPTH && c.read(key.cell);
  if (contents instanceof Instant) return [contents.time];
  if (contents instanceof Items || contents instanceof Members)
    return contents.parts().flatMap((part) => partsOf(c, part, depth + 1));
  return [build(c, key)];
}

/** A key that is made of dictionary entries, or of a few bytes, is looked up only when they are new. */
function slotOf(
  c: Compiler,
  key: Value,
  value: Value,
  { of, owner }: NonNullable<Merging['slots']>,
): Real {
  const { coded, spans } = originOf(partsOf(c, key));
  const find = (): Real => c.define(of(c.code(build(c, key))), NUMBER, 'effect');
  // A key that a merge can change may later equal others.
  const merged = new Set(allIn(c, value));
  if ([...allIn(c, key)].some((part) => part instanceof Ref && merged.has(part))) return find();
  if (coded) return remembered(c, coded, NUMBER, find, owner);
  return spans && spans.length <= MAX_SPANS ? cachedSlot(c, spans, find, owner) : find();
}

interface Merge {
  readonly merging: Merging;
  readonly key?: Value;
  readonly value: Value;
  readonly need: Need;
  /** Unset, the function is called as written. */
  readonly merges?: Sink['merges'];
}

export function mergeInto(c: Compiler, { merging, key, value, need, merges }: Merge): void {
  const prototype = merges && classOfState(c, value, merges);
  if (key) c.emit(`slot = ${slotOf(c, key, value, merging.slots!).code};`);
  const built = (): string => c.code(build(c, value, need ?? PRESENCE));
  const store = (merged: string): Value => (c.emit(merging.store(merged)), NOTHING);
  if (!merges) return void store(merging.merged(built()));
  // A branch that is left as written could put anything into the state.
  c.mayAbandon = false;
  const next = (): Value => {
    const state = c.define(merging.state, prototype ? FOREIGN : PLAIN, 'load', { prototype });
    if (prototype)
      c.guard(
        `typeof ${state.code} === 'object' && ${state.code} !== null && Object.getPrototypeOf(${state.code}) === ${c.constant(prototype)}`,
      );
    const merged = c.each(c.call(new Known(merges.fn), NOTHING, [state, value]), (result) => {
      const real = build(c, result);
      if (
        real.is(PLAIN) ||
        (prototype && real instanceof Real && real.traits.prototype === prototype)
      )
        return real;
      throw new Unsupported('gives a result that is more than data');
    });
    return store(c.code(build(c, merged)));
  };
  c.branch(
    c.define(merging.isFirst, BOOLEAN, 'load'),
    () => store(merging.first(built())),
    () => {
      try {
        return next();
      } catch (end) {
        // Only the first record takes the other branch, so even an error here is no rare one.
        throw end instanceof Unsupported
          ? Object.assign(new Unsupported(end.reason), { where: end.where })
          : end;
      }
    },
  );
}

/** A state must be plain data, or an instance that holds nothing else, whose prototype this gives. */
function classOfState(
  c: Compiler,
  value: Value,
  { zero }: NonNullable<Sink['merges']>,
): object | undefined {
  const first = zero?.();
  if (zero ? isPlainData(first) : isPlain(c, value)) return undefined;
  const contents = !zero && value instanceof Ref && c.read(value.cell);
  const holdsData =
    contents instanceof Members && contents.parts().every((part) => isPlain(c, part));
  const prototype = holdsData ? contents.prototype : classOfPlainInstance(first);
  if (!prototype) throw new Unsupported('merges into an object that is more than data');
  return prototype;
}
