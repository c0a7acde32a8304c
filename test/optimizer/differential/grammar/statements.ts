import { ANY, member, NUMBER, present, TEXT, type Type, type Value } from '../types';
import { another, anyValue, guarded, scalar, valueOf } from './expressions';
import { binding, type Outcome } from './functions';
import type { Scope } from './scope';

type Result = (scope: Scope) => string;

interface Statement {
  /** An early return cannot be written until the function's type is known. */
  readonly code: string | ((result: Result) => string);
  readonly declares?: readonly Value[];
}

/** An expression, or a block that ends in a return. */
export function body(scope: Scope, outcome: Outcome): Value & { isBlock: boolean } {
  const { dice } = scope;
  const count = dice.chance(0.5 / (1 + 2 * scope.depth)) ? dice.between(1, 3) : 0;
  const statements: Statement[] = [];
  while (statements.length < count) {
    statements.push(statement(scope));
    scope = scope.with(...(statements.at(-1)!.declares ?? []));
  }
  const { code, type, before, early } = outcome(scope);
  if (before) statements.push({ code: before });
  if (statements.length === 0) return { code, type, isBlock: false };
  const result = (at: Scope): string => early ?? another(at, type);
  const lines = statements.map(({ code }) => (typeof code === 'string' ? code : code(result)));
  return { code: `{\n${lines.join('\n')}\nreturn ${code};\n}`, type, isBlock: true };
}

function statement(scope: Scope): Statement {
  const inner = scope.deeper();
  return scope.dice.choose(
    [10, () => constant(scope)],
    [4, () => earlyReturn(inner)],
    [1.5, () => branches(inner)],
    [1.5, () => loop(inner)],
    [1.5, () => attempt(inner)],
    [1.5, () => change(inner)],
    [2, () => ({ code: effect(inner) })],
    [0.7, () => counter(inner)],
    [0.4, () => ({ code: risk(inner) })],
  );
}

const test = (scope: Scope): string => valueOf(scope, 'boolean').code;

function constant(scope: Scope): Statement {
  const value = anyValue(scope);
  const { pattern, values } = binding(scope, value.type, 0.6);
  return { code: `const ${pattern} = ${value.code};`, declares: values };
}

function earlyReturn(scope: Scope): Statement {
  const doubtful = scope.values.find(({ type }) => type.optional);
  const exit = (condition: string) => (result: Result) =>
    `if (${condition}) return ${result(scope)};`;
  if (!doubtful) return { code: exit(test(scope)) };
  const condition = scope.dice.pick([`!${doubtful.code}`, `${doubtful.code} == null`]);
  return { code: exit(condition), declares: [{ ...doubtful, type: present(doubtful.type) }] };
}

function branches(scope: Scope): Statement {
  const { dice, declarations } = scope;
  const name = declarations.name('choice');
  const kind = dice.pick(['text', 'number'] as const);
  const assign = () => `${name} = ${valueOf(scope, kind).code};`;
  const declares = [{ code: name, type: { kind } }];
  if (dice.chance(0.4)) {
    const chain = `if (${test(scope)}) ${assign()} else if (${test(scope)}) ${assign()} else ${assign()}`;
    return { code: `let ${name};\n${chain}`, declares };
  }
  const subject = scalar(scope);
  const label = () => `case ${another(scope.outside(), subject.type)}:`;
  const code = (result: Result) => `let ${name} = ${valueOf(scope, kind).code};
    switch (${subject.code}) {
      ${label()} ${label()} ${assign()} ${dice.chance(0.8) ? 'break;' : ''}
      ${dice.chance(0.6) ? `default: ${assign()} break;` : ''}
      ${label()} return ${result(scope)};
    }`;
  return { code, declares };
}

function loop(scope: Scope): Statement {
  const { dice, declarations } = scope;
  const [total, each] = [declarations.name('total'), declarations.name('each')];
  const subject = guarded(scope, anyValue(scope));
  const { type } = subject;
  const over = (head: string, code: string, type: Type): [string, Value] => [head, { code, type }];
  const item = type.kind === 'list' ? type.item : type.kind === 'text' ? TEXT : ANY;
  const isSequence = ['list', 'tuple', 'text'].includes(type.kind);
  const count = `let ${each} = 0; ${each} < 3`;
  const [head, value] = dice.choose(
    [1, () => over(`${count}; ${each}++`, each, NUMBER)],
    [isSequence ? 3 : 0, () => over(`const ${each} of ${subject.code}`, each, item)],
    [
      isSequence ? 2 : 0,
      () =>
        over(
          `${count} && ${each} < ${subject.code}.length; ${each}++`,
          `${subject.code}[${each}]`,
          item,
        ),
    ],
    [type.kind === 'object' ? 3 : 0, () => over(`const ${each} in ${subject.code}`, each, TEXT)],
  );
  const inside = scope.with(value, value);
  const exit = dice.chance(0.4) ? `if (${test(inside)}) ${dice.pick(['break', 'continue'])};` : '';
  return {
    code: `let ${total} = 0;\nfor (${head}) { ${exit} ${total} += ${valueOf(inside, 'number').code}; }`,
    declares: [{ code: total, type: NUMBER }],
  };
}

/** Effects on both sides of a throw, which is caught so that the task goes on and reports them. */
function attempt(scope: Scope): Statement {
  const { dice, declarations } = scope;
  const name = declarations.name('tried');
  const maybeEffect = () => (dice.chance(0.5) ? effect(scope) : '');
  const code = `let ${name} = '';
    try { ${maybeEffect()} ${risk(scope)} ${maybeEffect()} ${name} = ${valueOf(scope, 'text').code}; }
    catch (error) { ${maybeEffect()} ${name} = String(error?.${dice.pick(['name', 'message'])}); }
    ${dice.chance(0.2) ? `finally { ${effect(scope)} }` : ''}`;
  return { code, declares: [{ code: name, type: TEXT }] };
}

/** Throws for some records, mostly in a value that nothing uses. */
function risk(scope: Scope): string {
  const { dice, declarations } = scope;
  const value = scalar(scope).code;
  const unused = (code: string) => `const ${declarations.name('unused')} = ${code};`;
  const thrown = dice.pick([`new Error('bad: ' + ${value})`, "new RangeError('no')", "'text'"]);
  return dice.pick([
    `if (${test(scope)}) throw ${thrown};`,
    unused(`${value}.length`),
    unused(`${value}.trim()`),
    unused(`BigInt(${value})`),
    unused(`JSON.parse(${value})`),
    unused(`new Date(${value}).toISOString()`),
    unused(`String(${value}).split('-')[1].length`),
    `const [${declarations.name('unused')}] = ${value};`,
  ]);
}

/** Adds to an accumulator, or where there is no `sc` to a captured array. */
export function effect(scope: Scope): string {
  const { dice, declarations } = scope;
  const condition = dice.chance(0.3) ? `if (${test(scope)}) ` : '';
  if (!declarations.hasContext) {
    return `${condition}${declarations.constant('log', '[]')}.push(${scalar(scope).code});`;
  }
  const [method, amount] = dice.choose(
    [2, () => ['longAccumulator', '1']],
    [1, () => ['doubleAccumulator', valueOf(scope, 'number').code]],
    [2, () => ['collectionAccumulator', scalar(scope).code]],
  );
  return `${condition}${declarations.accumulator(method)}.add(${amount});`;
}

/** State that lasts from one record to the next, so each call must happen once and in order. */
function counter(scope: Scope): Statement {
  const { dice, declarations } = scope;
  const counting = (code: string, value: string): Statement => ({
    code,
    declares: [{ code: value, type: NUMBER }],
  });
  return dice.choose(
    [
      2,
      () => {
        const name = declarations.add('calls', (name) => `let ${name} = 0;`);
        return counting(`${name}++;`, name);
      },
    ],
    [
      1,
      () => {
        const name = declarations.constant('state', '{ total: 0 }');
        return counting(`${name}.total += ${valueOf(scope, 'number').code};`, `${name}.total`);
      },
    ],
    [
      1,
      () => {
        const name = declarations.constant('met', 'new Set()');
        return counting(`${name}.add(${scalar(scope).code});`, `${name}.size`);
      },
    ],
  );
}

/** Changes a record, or another variable's object, in place. */
function change(scope: Scope): Statement {
  const { dice } = scope;
  const target = scope.values.findLast(
    ({ type }) => !type.optional && ['object', 'tuple', 'list'].includes(type.kind),
  );
  if (!target) return constant(scope);
  const { code, type } = target;
  const added = valueOf(scope, 'number').code;
  if (type.kind !== 'object') {
    const first = type.kind === 'tuple' ? type.items[0] : type.kind === 'list' ? type.item : ANY;
    const replaced = `${code}[0] = ${another(scope, first)};`;
    return { code: type.kind === 'list' && dice.chance(0.3) ? `${code}.length = 0;` : replaced };
  }
  const own = type.fields.filter(({ name, isMethod }) => !isMethod && name !== 'derived');
  const field = dice.pick(own);
  if (!field || dice.chance(0.4)) {
    return {
      code: `${code}.added = ${added};`,
      declares: [{ code: `${code}.added`, type: NUMBER }],
    };
  }
  const place = member(code, field.name);
  if (field.type.optional && dice.chance(0.3)) return { code: `delete ${place};` };
  return { code: `${place} ${dice.pick(['=', '=', '??=', '||='])} ${another(scope, field.type)};` };
}
