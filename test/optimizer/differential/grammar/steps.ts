// Transformations. Each takes an RDD's expression with the type of its records, and gives the next.
import { ANY, listOf, NUMBER, present, TEXT, tupleOf, type Type, type Value } from '../types';
import { anyValue, comparison, guarded, record, scalar, tuple, valueOf } from './expressions';
import { closure, type Outcome } from './functions';
import { parsedJson, takenApart } from './parsing';
import type { Scope } from './scope';

/** The function for an operator: in place, or now and then by name. */
export function argument(scope: Scope, input: Type, outcome: Outcome): Value {
  const made = closure(scope, input, outcome);
  if (!scope.dice.chance(0.12)) return made;
  return { ...made, code: scope.declarations.constant('step', made.code) };
}

export function mapped(scope: Scope, rdd: Value, outcome: Outcome): Value {
  const { code, type } = argument(scope, rdd.type, outcome);
  return { code: `${rdd.code}\n.map(${code})`, type };
}

export function key(scope: Scope): Value {
  return scope.dice.choose(
    [5, () => scalar(scope)],
    [2, () => valueOf(scope, 'text')],
    [1, () => valueOf(scope, 'boolean')],
    [1.5, () => tuple(scalar(scope), scalar(scope))],
  );
}

function condition(scope: Scope): Value {
  const test = () => (scope.dice.chance(0.35) ? comparison(scope) : valueOf(scope, 'boolean'));
  const both = (operator: string): Value => {
    const [left, right] = [test(), test()];
    return { ...left, code: `(${left.code} ${operator} ${right.code})` };
  };
  return scope.dice.choose(
    [7, test],
    [1, () => both('&&')],
    [2, () => both('||')],
    [1, () => scalar(scope)],
  );
}

function several(scope: Scope): Value {
  const { dice } = scope;
  const found = guarded(scope, anyValue(scope));
  if (found.type.kind === 'list') return found;
  if (found.type.kind === 'tuple') return { ...found, type: listOf(ANY) };
  const one = record(scope);
  const of = (code: string, type = one.type): Value => ({ code, type: listOf(type) });
  const words = () => `${valueOf(scope, 'text').code}.split(${dice.pick(["' '", "''", '/\\W+/'])})`;
  return dice.choose(
    [4, () => of(`(${condition(scope).code} ? [${one.code}] : [])`)],
    [2, () => of(`[${one.code}, ${one.code}]`)],
    [0.5, () => of(`Array(2).fill(${one.code})`)],
    [3, () => of(words(), TEXT)],
    [0.5, () => of(`new Set(${words()})`, TEXT)],
  );
}

const itemOf = (type: Type): Type => (type.kind === 'list' ? type.item : ANY);

/** Most programs begin by taking their lines apart. */
function parsing(scope: Scope, rdd: Value): Value {
  const line = { code: 'line', type: rdd.type };
  const { code, type } = 'layout' in rdd.type ? takenApart(scope, line) : parsedJson(scope, line);
  return { code: `${rdd.code}\n.map((line) => ${code})`, type };
}

export function step(scope: Scope, rdd: Value): Value {
  const { dice } = scope;
  const { type } = rdd;
  const isPair = type.kind === 'tuple' && type.items.length === 2 && !type.optional;
  const [keys, values] = isPair ? type.items : [];
  const isLine =
    type.kind === 'text' && !type.optional && (type.layout || type.holds?.as === 'json');
  const then = (call: string, type: Type): Value => ({ code: `${rdd.code}\n.${call}`, type });
  const apply =
    (method: string, input: Type, outcome: Outcome, next: (result: Type) => Type) => () => {
      const made = argument(scope, input, outcome);
      return then(`${method}(${made.code})`, next(made.type));
    };
  const forPairs = (weight: number) => (isPair ? weight : 0);
  const fraction = () => `${dice.chance(0.3)}, ${dice.pick([0.5, 0.9])}, ${dice.below(99)}`;
  return dice.choose(
    [isLine ? 14 : 0, () => parsing(scope, rdd)],
    [
      type.optional ? 25 : 0,
      () => then(`filter(${dice.pick(['Boolean', '(x) => x != null'])})`, present(type)),
    ],
    [7, () => mapped(scope, rdd, record)],
    [
      type.kind === 'text' ? 0.5 : 0,
      () => then(`map(${dice.pick(['Number', 'parseInt', 'parseFloat'])})`, NUMBER),
    ],
    [7, apply('filter', type, condition, () => type)],
    [type.kind === 'object' ? 3 : 0, apply('filter', type, comparison, () => type)],
    [2.5, apply('flatMap', type, several, itemOf)],
    [2, apply('keyBy', type, key, (result) => tupleOf(result, type))],
    [forPairs(8), apply('mapValues', values, record, (result) => tupleOf(keys, result))],
    [
      forPairs(4),
      apply('flatMapValues', values, several, (result) => tupleOf(keys, itemOf(result))),
    ],
    [forPairs(2), () => then('keys()', keys)],
    [forPairs(2), () => then('values()', values)],
    [0.6, () => then('zipWithIndex()', tupleOf(type, NUMBER))],
    [0.6, () => then(`sample(${fraction()})`, type)],
  );
}
