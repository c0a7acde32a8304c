// Closures, helpers and classes.
import { type Field, keyFor, objectOf, present, type Type, type Value } from '../types';
import { literalOf } from './constants';
import { anyValue, record, scalar } from './expressions';
import type { Scope } from './scope';
import { body } from './statements';

/** How a function ends: the value that it returns, any statement before that, and any early result. */
export type Outcome = (
  scope: Scope,
) => Value & { readonly before?: string; readonly early?: string };

/** A function of one value. Its type is that of its result. */
export function closure(scope: Scope, input: Type, outcome: Outcome, first = ''): Value {
  const { dice } = scope;
  const { pattern, values } = binding(scope, input);
  const { code, type, isBlock } = body(scope.with(...values), outcome);
  const parameters = first + pattern;
  if (!dice.chance(0.08)) return { code: `(${parameters}) => ${code}`, type };
  return { code: `function (${parameters}) ${isBlock ? code : `{ return ${code}; }`}`, type };
}

/** A name for a value, or a pattern that takes it apart. */
export function binding(
  scope: Scope,
  type: Type,
  share = 0.4,
): { pattern: string; values: Value[] } {
  const { dice, declarations } = scope;
  const part = (type: Type) => {
    const hasDefault = dice.chance(type.optional ? 0.4 : 0.05);
    // A default does not replace null, so the value often still counts as missing.
    const { pattern, values } = binding(
      scope,
      hasDefault && dice.chance(0.2) ? present(type) : type,
      0.3,
    );
    return { pattern: hasDefault ? `${pattern} = ${literalOf(scope, type)}` : pattern, values };
  };
  const rest = (type: Type) => {
    const code = declarations.name('rest');
    return { pattern: `...${code}`, values: [{ code, type }] };
  };
  const joined = (open: string, parts: ReturnType<typeof part>[], close: string) => ({
    pattern: open + parts.map(({ pattern }) => pattern).join(', ') + close,
    values: parts.flatMap(({ values }) => values),
  });
  const isTakenApart = dice.chance(type.optional ? 0.02 : share);
  if (isTakenApart && type.kind === 'tuple') {
    const count = dice.chance(0.6) ? type.items.length : dice.between(1, type.items.length);
    const parts = type.items
      .slice(0, count)
      .map((item, i) =>
        i < count - 1 && dice.chance(0.25) ? { pattern: '', values: [] } : part(item),
      );
    if (count < type.items.length && dice.chance(0.4)) {
      parts.push(rest({ kind: 'tuple', items: type.items.slice(count) }));
    }
    return joined('[', parts, ']');
  }
  const fields = type.kind === 'object' ? type.fields.filter(({ isMethod }) => !isMethod) : [];
  if (isTakenApart && fields.length > 0) {
    const left = dice.shuffled(fields);
    const parts = left.splice(0, dice.between(1, 3)).map(({ name, type }) => {
      const { pattern, values } = part(type);
      return { pattern: `${keyFor(name)}: ${pattern}`, values };
    });
    if (dice.chance(0.12)) parts.push(rest(objectOf(left)));
    return joined('{ ', parts, ' }');
  }
  const code = declarations.name(type.kind === 'object' ? 'row' : type.kind);
  return { pattern: code, values: [{ code, type }] };
}

export function throughHelper(scope: Scope, value: Value): Value {
  const { dice, declarations } = scope;
  const outside = scope.outside();
  const outcome = dice.pick([anyValue, scalar, record]);
  const helper = (inner = outside, first = '') => closure(inner, value.type, outcome, first);
  const called = ({ code, type }: Value, call: (code: string) => string): Value => ({
    code: call(code),
    type,
  });
  const declared = (code: string) => declarations.constant('helper', code);
  const withExtra = (
    call: (code: string, name: string, argument: string) => string,
    curried = false,
  ) => {
    const argument = scalar(scope.deeper());
    const name = declarations.name('extra');
    const made = helper(
      outside.with({ code: name, type: argument.type }),
      curried ? '' : `${name}, `,
    );
    return called(made, (code) => call(code, name, argument.code));
  };
  return dice.choose(
    [5, () => called(helper(), (code) => `${declared(code)}(${value.code})`)],
    [1, () => called(helper(), (code) => `${declared(`{ run: ${code} }`)}.run(${value.code})`)],
    [0.5, () => called(helper(), (code) => `${declared(code)}.call(null, ${value.code})`)],
    [0.5, () => called(helper(), (code) => `(${code})(...[${value.code}])`)],
    [2, () => withExtra((code, _, argument) => `${declared(code)}(${argument}, ${value.code})`)],
    [
      1,
      () =>
        withExtra(
          (code, name, argument) =>
            `${declared(`(${name}) => ${code}`)}(${argument})(${value.code})`,
          true,
        ),
    ],
  );
}

/** Wraps a value in an instance that has fields, perhaps a private one, a getter and a method. */
export function throughClass(scope: Scope, value: Value): Value {
  const { dice, declarations } = scope;
  const outside = scope.outside();
  const { pattern, values } = binding(outside, value.type);
  const names = ['first', dice.pick(['second', '#secret']), 'third'].slice(0, dice.between(2, 3));
  const stored = names.map((name) => ({ name, ...scalar(outside.with(...values)) }));
  const inside = outside.with(...stored.map(({ name, type }) => ({ code: `this.${name}`, type })));
  const [getter, method] = [scalar(inside), scalar(inside)];
  const hasPrivate = names.includes('#secret');
  const members = `${hasPrivate ? '#secret;' : ''} ${dice.chance(0.2) ? "kind = 'item';" : ''}
    constructor(${pattern}) { ${stored.map(({ name, code }) => `this.${name} = ${code};`).join(' ')} }
    static of(input) { return new this(input); }
    get derived() { return ${getter.code}; }
    compute() { return ${method.code}; }`;
  let name = declarations.add('Item', (name) => `class ${name} { ${members} }`);
  if (dice.chance(0.15)) {
    const override = 'compute() { return super.compute() ?? this.derived; }';
    const base = name;
    name = declarations.add('Special', (name) => `class ${name} extends ${base} { ${override} }`);
  }
  const fields: Field[] = [
    ...stored.filter(({ name }) => name !== '#secret'),
    { name: 'derived', type: getter.type },
    { name: 'compute', type: method.type, isMethod: true },
  ];
  const code = dice.chance(0.75) ? `new ${name}(${value.code})` : `${name}.of(${value.code})`;
  return { code, type: objectOf(fields) };
}
