import { kernels, bytes } from '../../io/scan/text-memory';
import { Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  DATA,
  Known,
  NOTHING,
  NUMBER,
  PRIMITIVE,
  STRING,
  UNDEFINED,
  type Value,
} from '../code/value';
import type { Compiler } from '../values/compiler';
import { joined, numberOf } from '../values/conversions';
import { fieldsOf, textSeparator } from '../values/fields';
import { arrayOf } from '../values/objects';
import { exactBytes, Slice } from '../values/slice';
import {
  afterSpaces,
  beforeSpaces,
  findText,
  fromEitherEnd,
  holdsAt,
  withinLength,
} from '../values/text-helpers';
import { build, cases, collapse } from '../values/unbuilt';
import { allOf, type Call, type Compile, fallible, type Group, pure } from './entry';
import { patternSeparator, withPattern } from './patterns';

/** For a method that works on a slice's bytes where it can, and is the real one otherwise. */
function onBytes(type: number, compile: (text: Slice, call: Call) => Value | undefined): Compile {
  return (call) => (call.self instanceof Slice && compile(call.self, call)) || pure(type)(call);
}

/** The address for a position that may be left out. */
function addressOf(
  c: Compiler,
  text: Slice,
  position: Value = NOTHING,
  limit: typeof withinLength,
  otherwise: string,
): string {
  const address = (each: Value): Value => {
    if (each.is(UNDEFINED)) return c.pure(otherwise, NUMBER);
    const { code } = text.length(c);
    if (each.type & UNDEFINED) throw new Unsupported('takes a position that may be missing');
    return c.pure(`${text.start} + ${c.invoke(limit, c.code(numberOf(c, each)), code)}`, NUMBER);
  };
  return c.code(collapse(c, cases(c, position, address)));
}

const trimming = (front: boolean, back: boolean): Compile =>
  onBytes(STRING, (text, { c }) => {
    const rest = front ? text.between(c, c.invoke(afterSpaces, text.whereabouts), text.end) : text;
    return back ? rest.between(c, rest.start, c.invoke(beforeSpaces, rest.whereabouts)) : rest;
  });

/** For a method whose only argument is a constant text. */
const matching = (test: (c: Compiler, text: Slice, units: Uint8Array) => string): Compile =>
  onBytes(BOOLEAN, (text, { c, args }) => {
    const units = args.length === 1 ? exactBytes(args[0]) : undefined;
    return (
      units &&
      c.pure(`${text.length(c).code} >= ${units.length} && ${test(c, text, units)}`, BOOLEAN)
    );
  });

/** Longer texts are left to V8, whose search is better. */
const MAX_SOUGHT = 2;

function search(c: Compiler, text: Slice, sought: Value, from?: Value): string | undefined {
  const units = exactBytes(sought);
  if (!units || units.length === 0 || units.length > MAX_SOUGHT) return undefined;
  const start = addressOf(c, text, from, withinLength, text.start);
  const [fn, wanted] = units.length === 1 ? [kernels.find, units[0]] : [findText, units];
  return c.pure(c.invoke(fn, start, text.end, c.constant(wanted)), NUMBER).code;
}

const split: Compile = (call) => {
  const {
    c,
    self,
    args: [given = NOTHING, limit = NOTHING],
  } = call;
  if ([self, given, limit].every((value) => value instanceof Known && value.is(PRIMITIVE))) {
    const { value } = pure(DATA)(call) as Known<string[]>;
    return arrayOf(value.map((field) => new Known(field)));
  }
  const units = exactBytes(given);
  const separator = units?.length ? textSeparator(c, units) : patternSeparator(c, given);
  if (!separator || !(limit instanceof Known && limit.is(NUMBER | UNDEFINED)))
    throw new Unsupported('splits by something other than a fixed separator');
  c.assume(String.prototype, Symbol.split);
  c.gains++;
  const until = limit.value === undefined ? Infinity : (limit.value as number) >>> 0;
  return fieldsOf({ text: Slice.of(c, self), separator, from: 0, until, popped: 0 });
};

export const STRINGS: Group[] = [
  [
    globalThis,
    {
      String: ({ c, args }) => joined(c, args.slice(0, 1)),
      ...allOf('encodeURIComponent decodeURIComponent encodeURI decodeURI', fallible(STRING)),
    },
  ],
  [String, { fromCharCode: pure(STRING) }],
  [
    String.prototype,
    {
      split,
      slice: onBytes(STRING, (text, { c, args }) => {
        const start = addressOf(c, text, args[0], fromEitherEnd, text.start);
        return text.between(
          c,
          start,
          `Math.max(${start}, ${addressOf(c, text, args[1], fromEitherEnd, text.end)})`,
        );
      }),
      substring: onBytes(STRING, (text, { c, args }) => {
        const both = [text.start, text.end]
          .map((edge, at) => addressOf(c, text, args[at], withinLength, edge))
          .join();
        return text.between(c, `Math.min(${both})`, `Math.max(${both})`);
      }),
      trim: trimming(true, true),
      trimStart: trimming(true, false),
      trimEnd: trimming(false, true),
      startsWith: matching((c, { start }, units) => c.invoke(holdsAt, start, c.constant(units))),
      endsWith: matching((c, { end }, units) =>
        c.invoke(holdsAt, `${end} - ${units.length}`, c.constant(units)),
      ),
      includes: onBytes(BOOLEAN, (text, { c, args }) => {
        const found = search(c, text, args[0], args[1]);
        return found === undefined ? undefined : c.pure(`${found} < ${text.end}`, BOOLEAN);
      }),
      indexOf: onBytes(NUMBER, (text, { c, args }) => {
        const found = search(c, text, args[0], args[1]);
        return found === undefined
          ? undefined
          : c.pure(`${found} < ${text.end} ? ${found} - ${text.start} : -1`, NUMBER);
      }),
      charCodeAt: onBytes(NUMBER, (text, call) => {
        const { c, args } = call;
        const at = c.pure(
          `${text.start} + (Math.trunc(${c.code(numberOf(c, args[0] ?? NOTHING))}) || 0)`,
          NUMBER,
        ).code;
        const unit = c.pure(
          `${at} >= ${text.start} && ${at} < ${text.end} ? ${c.constant(bytes)}[${at}] : 255`,
          NUMBER,
        );
        return build(
          c,
          c.branch(
            c.pure(`${unit.code} < 255`, BOOLEAN),
            () => unit,
            () => pure(NUMBER)(call),
          ),
        );
      }),
      toString: ({ self }: Call) => self,
      ...allOf('toLowerCase toUpperCase charAt substr concat', pure(STRING)),
      ...allOf('padStart padEnd repeat normalize', fallible(STRING)),
      lastIndexOf: pure(NUMBER),
      localeCompare: fallible(NUMBER),
      at: pure(STRING | UNDEFINED),
      codePointAt: pure(NUMBER | UNDEFINED),
      ...allOf('replace replaceAll', withPattern(STRING, pure(STRING))),
    },
  ],
];
