import type { Bounds } from '../../io/scan/scan';
import { costly } from '../code/memo';
import {
  BIGINT,
  BOOLEAN,
  type Built,
  Choice,
  type ColumnBounds,
  originOf,
  FALSE,
  Known,
  NULLISH,
  NUMBER,
  OBJECT,
  PRIMITIVE,
  Real,
  STRING,
  type Value,
} from '../code/value';
import type { Compiler } from './compiler';
import { isNullish, numberOf, primitiveOf } from './conversions';
import { SmallBigInt } from './objects';
import { exactBytes, Slice } from './slice';
import { compareText, holdsAt } from './text-helpers';
import { build, cases, collapse, Ref, Undecided } from './unbuilt';

type Operand = string | number;
const TESTS = {
  '<': (a: Operand, b: Operand) => a < b,
  '<=': (a: Operand, b: Operand) => a <= b,
  '>': (a: Operand, b: Operand) => a > b,
  '>=': (a: Operand, b: Operand) => a >= b,
  '===': (a: Operand, b: Operand) => a === b,
  '==': (a: Operand, b: Operand) => a == b,
};
export type Comparison = keyof typeof TESTS;
const MIRRORED: Partial<Record<Comparison, Comparison>> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

const hasCases = (value: Value): boolean => value instanceof Choice || value instanceof Undecided;

export function compare(c: Compiler, operator: Comparison, left: Value, right: Value): Built {
  [left, right] = [c.settle(left), c.settle(right)];
  if (left instanceof Known && !(right instanceof Known))
    return compare(c, MIRRORED[operator] ?? operator, right, left);
  if (operator === '==' && right instanceof Known && right.is(NULLISH)) return isNullish(c, left);
  if (operator === '==' && (left.type | right.type) === STRING) operator = '===';
  // Two objects are equal by identity, which converting them would hide.
  const isIdentity = operator === '===';
  if (hasCases(left) && hasCases(right))
    right = isIdentity ? build(c, right) : primitiveOf(c, right, operator !== '==');
  const one = (a: Value, b: Value): Value =>
    isIdentity ? strictlyEqual(c, a, b) : converted(c, operator, a, b);
  return collapse(
    c,
    cases(c, left, (a) => cases(c, right, (b) => one(a, b))),
  );
}

function strictlyEqual(c: Compiler, a: Value, b: Value): Built {
  const widened = ({ type }: Value): number => (type & OBJECT ? type | OBJECT : type);
  if ((widened(a) & widened(b)) === 0) return FALSE;
  if (a instanceof Ref && (b instanceof Ref || b instanceof Known)) return new Known(a === b);
  const units = exactBytes(b);
  if (a instanceof Slice && units)
    return c.pure(
      `${a.end} - ${a.start} === ${units.length} && ${c.invoke(holdsAt, a.start, c.constant(units))}`,
      BOOLEAN,
    );
  if (a instanceof SmallBigInt && b instanceof Known)
    return between(c, '===', a.number, new Known(Number(b.value)));
  return between(c, '===', build(c, a), build(c, b));
}

function converted(c: Compiler, operator: Comparison, a: Value, b: Value): Built {
  const units = exactBytes(b);
  if (a instanceof Slice && units)
    return c.pure(
      `${c.invoke(compareText, a.start, a.end, c.constant(units))} ${operator} 0`,
      BOOLEAN,
    );
  if (a instanceof Slice && b.is(NUMBER)) a = numberOf(c, a);
  if (a instanceof SmallBigInt && (b.is(NUMBER) || (b instanceof Known && b.is(BIGINT))))
    [a, b] = [a.number, numberOf(c, b, true)];
  const wantsNumber = operator !== '==';
  return between(c, operator, primitiveOf(c, a, wantsNumber), primitiveOf(c, b, wantsNumber));
}

function between(c: Compiler, operator: Comparison, a: Built, b: Built): Built {
  if (b instanceof Known) {
    const constant = b.value as Operand;
    const { bounds } = a instanceof Real ? a.traits : { bounds: undefined };
    const verdict =
      a instanceof Known
        ? TESTS[operator](a.value as Operand, constant)
        : bounds && ask(c, bounds, operator, constant);
    if (verdict !== undefined) return new Known(verdict);
  }
  const expression = `${c.code(a)} ${operator} ${c.code(b)}`;
  const isCheap = !(a.type & b.type & STRING) || !a.is(PRIMITIVE);
  return isCheap
    ? c.pure(expression, BOOLEAN, originOf([a, b]))
    : costly(c, expression, BOOLEAN, [a, b]);
}

function ask(
  c: Compiler,
  bounds: ColumnBounds,
  operator: Comparison,
  constant: Operand,
): boolean | undefined {
  c.questions.push([bounds.column, (others) => within(others, operator, constant)]);
  return within(bounds, operator, constant);
}

/** The outcome for every value within the bounds, if they all have the same. */
function within(
  { low, high, others }: Bounds,
  operator: Comparison,
  constant: Operand,
): boolean | undefined {
  // Against ASCII, the order of UTF-8 bytes is that of UTF-16 units.
  if (typeof constant !== typeof low || /[^ -~]/.test(String(constant))) return undefined;
  const spans = operator.startsWith('=') && low < constant && constant < high;
  const outcomes = new Set(
    [low, high, ...others].map((value) => TESTS[operator](value as Operand, constant)),
  );
  return spans || outcomes.size > 1 ? undefined : outcomes.has(true);
}
