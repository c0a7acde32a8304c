// JavaScript's conversions, for values that may not have been built.
import { types } from 'node:util';
import { costly } from '../code/memo';
import { throws, Unsupported } from '../code/unsupported';
import {
  BIGINT,
  BOOLEAN,
  type Built,
  originOf,
  DATA,
  FALSE,
  Known,
  NULL,
  NULLISH,
  NUMBER,
  PRIMITIVE,
  Real,
  STRING,
  UNDEFINED,
  type Value,
} from '../code/value';
import type { Compiler } from './compiler';
import { Instant, SmallBigInt } from './objects';
import { Slice } from './slice';
import { numberIn } from './text-helpers';
import { build, collapse, type Contents, opened, Undecided } from './unbuilt';

const TESTS: readonly (readonly [type: number, test: (code: string) => string])[] = [
  [NUMBER, (code) => `typeof ${code} === 'number'`],
  [STRING, (code) => `typeof ${code} === 'string'`],
  [DATA, (code) => `(typeof ${code} === 'object' && ${code} !== null)`],
  [BOOLEAN, (code) => `typeof ${code} === 'boolean'`],
  [NULL, (code) => `${code} === null`],
  [UNDEFINED, (code) => `${code} === undefined`],
  [BIGINT, (code) => `typeof ${code} === 'bigint'`],
];

/** Whether a value is of one of these types. */
export function hasType(c: Compiler, value: Real, wanted: number): Built {
  if (value.is(wanted) || value.is(~wanted)) return new Known(value.is(wanted));
  const tests = TESTS.flatMap(([type, test]) =>
    type & wanted & value.type ? test(value.code) : [],
  );
  return c.pure(tests.join(' || '), BOOLEAN, originOf([value]));
}

/** A record for which it is of another type goes the slow way. */
export function expectType(c: Compiler, value: Real, wanted: number): Real {
  const holds = hasType(c, value, wanted);
  if (holds instanceof Real) c.guard(holds.code);
  else if (!holds.value) throw throws();
  return value.narrowed(wanted);
}

export function isNullish(c: Compiler, value: Value): Built {
  const test = (each: Value): Value => {
    if (each instanceof Undecided) return each.isNullish(c);
    if (each instanceof Real) return hasType(c, each, NULLISH);
    return each instanceof Known ? new Known(each.is(NULLISH)) : FALSE;
  };
  return collapse(c, c.each(value, test));
}

/** The milliseconds of a date that has been opened, if it is known to be one. */
export function timeOf(c: Compiler, date: Value): Built | undefined {
  if (date instanceof Instant) return date.time;
  const captured = date instanceof Known && date.value;
  if (!types.isDate(captured) || Object.getPrototypeOf(captured) !== Date.prototype)
    return undefined;
  if (Reflect.ownKeys(captured).length > 0) return undefined;
  c.assumeNative(Date.prototype, 'getTime');
  const time = captured.getTime();
  c.recheck(`${c.constant(captured)}.getTime() === ${c.constant(time)}`);
  return new Known(time);
}

function primitiveCase(c: Compiler, value: Value, wantsNumber: boolean): Built {
  if (value instanceof Real) return expectType(c, value, PRIMITIVE);
  if (value.is(PRIMITIVE)) return build(c, value);
  const time = wantsNumber ? timeOf(c, value) : undefined;
  if (time) {
    c.assumeNative(Date.prototype, 'valueOf');
    c.assumeNative(Date.prototype, Symbol.toPrimitive, '[Symbol.toPrimitive]');
    return time;
  }
  // Any member of JSON might be an object, which is not worth a mention.
  const isJson = !(value instanceof Known) && !(value as Contents).prototype;
  throw isJson ? throws() : new Unsupported('turns an object into text or a number');
}

export function primitiveOf(c: Compiler, value: Value, wantsNumber = false): Built {
  return collapse(
    c,
    opened(c, value, (each) => primitiveCase(c, each, wantsNumber)),
  );
}

/** Only `Number` itself `takesBigInt`. */
export function numberOf(c: Compiler, value: Value, takesBigInt = false): Built {
  const convert = (each: Value): Value => {
    if (each instanceof Slice) return c.pure(c.invoke(numberIn, each.whereabouts), NUMBER);
    if (each instanceof SmallBigInt && takesBigInt) return each.number;
    const primitive = primitiveCase(c, each, true);
    if (primitive.is(NUMBER)) return primitive;
    if (primitive instanceof Known) {
      if (primitive.is(BIGINT) && !takesBigInt) throw throws();
      return new Known(Number(primitive.value));
    }
    const { code } = takesBigInt ? primitive : expectType(c, primitive, ~BIGINT);
    return costly(c, `typeof ${code} === 'number' ? ${code} : Number(${code})`, NUMBER, [
      primitive,
    ]);
  };
  return collapse(c, opened(c, value, convert));
}

/** The parts as one string, as a template joins them. */
export function joined(c: Compiler, values: readonly Value[]): Value {
  const filled = values.filter((value) => !(value instanceof Known && value.value === ''));
  if (filled.length === 1 && filled[0].is(STRING)) return filled[0];
  const parts = filled.map((value) => primitiveOf(c, value));
  if (parts.every((part) => part instanceof Known))
    return new Known(parts.map(({ value }) => String(value)).join(''));
  return costly(c, `\`${parts.map((part) => `\${${c.code(part)}}`).join('')}\``, STRING, parts);
}
