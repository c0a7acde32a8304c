import { types } from 'node:util';
import { chainOf } from '../../closure/common/reflection';
import { costly } from '../code/memo';
import { Unsupported } from '../code/unsupported';
import {
  BIGINT,
  BOOLEAN,
  originOf,
  FALSE,
  FOREIGN,
  Known,
  NOTHING,
  NULLISH,
  NUMBER,
  PRIMITIVE,
  Real,
  STRING,
  type Value,
} from '../code/value';
import { compare, type Comparison } from '../values/comparisons';
import type { Compiler } from '../values/compiler';
import { joined, numberOf, primitiveOf } from '../values/conversions';
import { hasMember } from '../values/own-entries';
import { build, cases, identityOf, opened, truthOf, type Unbuilt } from '../values/unbuilt';
import { Lambda } from './frame';
import { forKey } from './members';

const ARITHMETIC: Record<string, ((a: number, b: number) => number) | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

const NUMERIC = NUMBER | BOOLEAN | NULLISH;
const isBig = (value: Value): boolean => (value.type & ~NULLISH) === BIGINT;

export function binary(c: Compiler, operator: string, left: Value, right: Value): Value {
  if (operator === 'in')
    return forKey(c, left, (key) => opened(c, right, (object) => hasMember(c, object, key, false)));
  if (operator === 'instanceof') return opened(c, left, (value) => isInstance(c, value, right));
  if (operator[0] === '!')
    return c.not(compare(c, `=${operator.slice(1)}` as Comparison, left, right));
  const fold = ARITHMETIC[operator];
  if (!fold) return compare(c, operator as Comparison, left, right);
  if (operator === '+' && (left.is(STRING) || right.is(STRING))) return joined(c, [left, right]);
  const inNumbers =
    operator === '+' ? left.is(NUMERIC) && right.is(NUMERIC) : !isBig(left) && !isBig(right);
  const [a, b] = [left, right].map((value) =>
    inNumbers ? numberOf(c, value) : primitiveOf(c, value, operator !== '+'),
  );
  const expression = `${c.code(a)} ${operator} ${c.code(b)}`;
  if (!inNumbers) {
    const type = NUMBER | STRING | ((a.type | b.type) & BIGINT);
    if (type & BIGINT)
      return c.attempt(expression, isBig(a) && isBig(b) && a.is(BIGINT) ? BIGINT : type);
    return costly(c, expression, type, [a, b]);
  }
  if (a instanceof Known && b instanceof Known)
    return new Known(fold(a.value as number, b.value as number));
  return c.pure(expression, NUMBER, originOf([a, b]));
}

export function unary(c: Compiler, operator: string, value: Value): Value {
  switch (operator) {
    case '!':
      return c.not(truthOf(c, value));
    case 'void':
      return NOTHING;
    case 'typeof':
      return cases(c, value, (each) => nameOfType(c, each));
    case '+':
      return numberOf(c, value);
    case '-':
      return binary(c, '*', value, new Known(isBig(value) ? -1n : -1));
    case '~':
      return binary(c, '^', value, new Known(isBig(value) ? -1n : -1));
    default:
      throw new Unsupported(`uses ${operator}`);
  }
}

const TYPE_NAMES = new Map([
  [NUMBER, 'number'],
  [STRING, 'string'],
  [BOOLEAN, 'boolean'],
  [BIGINT, 'bigint'],
]);

function nameOfType(c: Compiler, value: Value): Value {
  if (value instanceof Known) return new Known(typeof value.value);
  const name = TYPE_NAMES.get(value.type);
  if (!name && value instanceof Real)
    return c.pure(`typeof ${value.code}`, STRING, originOf([value]));
  return new Known(name ?? (value instanceof Lambda ? 'function' : 'object'));
}

function isInstance(c: Compiler, value: Value, type: Value): Value {
  const fn = type instanceof Known && type.value;
  const isOrdinary =
    typeof fn === 'function' &&
    !types.isProxy(fn) &&
    fn.prototype &&
    fn[Symbol.hasInstance] === Function[Symbol.hasInstance];
  if (!isOrdinary) throw new Unsupported('uses instanceof with something other than a class');
  if (value.is(PRIMITIVE)) return FALSE;
  const { prototype } = value as Partial<Unbuilt>;
  if (prototype) return new Known(chainOf(prototype).includes(fn.prototype));
  const real = build(c, identityOf(value));
  if (real.type & FOREIGN) throw new Unsupported('asks the class of an object that may be a proxy');
  return c.pure(`${c.code(real)} instanceof ${c.constant(fn)}`, BOOLEAN);
}
