// An expression starts from a variable and takes a few steps, so it always depends on the record.
import {
  ANY,
  BOOLEAN,
  keyFor,
  listOf,
  literal,
  member,
  NUMBER,
  objectOf,
  optional,
  present,
  TEXT,
  tupleOf,
  type Type,
  type Value,
} from '../types';
import { constantOf, literalOf, sampleOf } from './constants';
import { closure, throughClass, throughHelper } from './functions';
import { CONSTANTS, CORNERS, ON_MISSING, PARSERS, type Result, USUAL } from './operations';
import { parsedJson, takenApart } from './parsing';
import type { Scope } from './scope';

export type Wanted = 'text' | 'number' | 'boolean';

const MAX_DEPTH = 3;
const CORNER_SHARE = 0.22;
/** How often a value that may be missing is used as if it could not be. */
const CARELESS_SHARE = 0.05;

const FIELD_NAMES = ['key', 'total', 'label', 'count', 'when', 'id'];
const ODD_FIELD_NAMES = ['__proto__', 'constructor', '2', '1', 'a b', 'length', 'id'];

export function valueOf(scope: Scope, wanted: Wanted): Value {
  if (scope.depth > MAX_DEPTH || scope.values.length === 0) {
    return { code: constantOf(scope, { kind: wanted }), type: { kind: wanted } };
  }
  // Of a few tries, one that is already of the kind is the most natural.
  const tries = scope.dice.several(3, 3, () => variable(scope));
  let value = scalarIn(scope, tries.find(({ type }) => type.kind === wanted) ?? tries[0]);
  if (scope.dice.chance(0.3 / (1 + scope.depth))) value = scalarIn(scope, step(scope, value));
  const isDone = value.type.kind === wanted && scope.dice.chance(0.7);
  return isDone ? guarded(scope, value) : convert(scope, value, wanted);
}

/** Of any kind, and perhaps missing. */
export function anyValue(scope: Scope): Value {
  if (scope.values.length === 0) return valueOf(scope, 'number');
  let value = variable(scope);
  const steps = scope.depth > MAX_DEPTH ? 0 : scope.dice.pick([0, 1, 1, 1, 2, 2, 3]);
  for (let i = 0; i < steps; i++) value = step(scope, value);
  return value;
}

export function scalar(scope: Scope): Value {
  if (scope.depth > MAX_DEPTH || scope.values.length === 0) return valueOf(scope, 'number');
  return scope.dice.chance(0.6)
    ? scalarIn(scope, variable(scope))
    : valueOf(scope, scope.dice.pick(['text', 'number']));
}

/** A bare field against a constant, which a reader may settle by statistics or a folder's name. */
export function comparison(scope: Scope): Value {
  if (scope.values.length === 0) return valueOf(scope, 'boolean');
  const field = scalarIn(scope, variable(scope));
  return { code: fill(scope, scope.dice.pick(ON_MISSING.boolean), field), type: BOOLEAN };
}

/** A few single operations on fields, half of them corners, with no later step to hide a result. */
export function probe(scope: Scope): Value {
  const { dice } = scope;
  if (scope.values.length === 0) return valueOf(scope, 'number');
  const one = (): Value => {
    const field = guarded(scope, scalarIn(scope, variable(scope)));
    const number = dice.chance(0.5) ? parsed(scope, field) : undefined;
    if (number && dice.chance(0.6)) return number;
    return operate(scope, number ?? field, undefined, 0.5);
  };
  return tuple(...dice.several(2, 5, one));
}

/** What a `map` might return. */
export function record(scope: Scope): Value {
  const { dice } = scope;
  const part = (): Value => (dice.chance(0.7) ? scalar(scope) : anyValue(scope));
  const object = (): Value => {
    const names = dice.shuffled(FIELD_NAMES).slice(0, dice.between(1, 4));
    if (dice.chance(0.1)) names.push(dice.pick(ODD_FIELD_NAMES));
    const parts = names.map(part);
    const key = (name: string) => (dice.chance(0.05) ? `[${literal(name)}]` : keyFor(name));
    const entries = names.map((name, i) => `${key(name)}: ${parts[i].code}`);
    let fields = names.map((name, i) => ({ name, type: parts[i].type }));
    const base = scope.values.find(({ type }) => type.kind === 'object');
    if (base?.type.kind === 'object' && dice.chance(0.3)) {
      const kept = base.type.fields.filter((old) => !old.isMethod && !names.includes(old.name));
      fields = [...fields, ...kept];
      entries.splice(dice.chance(0.85) ? 0 : entries.length, 0, `...${base.code}`);
    }
    if (dice.chance(0.05)) entries.push(`[${scalar(scope).code}]: 1`);
    if (dice.chance(0.05)) entries.push(`...(${valueOf(scope, 'boolean').code} && { more: 1 })`);
    return { code: `({ ${entries.join(', ')} })`, type: objectOf(fields) };
  };
  return dice.choose(
    [4, object],
    [2, () => tuple(...dice.several(2, 3, part))],
    [3, () => anyValue(scope)],
    [1, () => scalar(scope)],
    [scope.depth === 0 ? 1 : 0, () => throughClass(scope, variable(scope))],
  );
}

export function tuple(...parts: Value[]): Value {
  const code = `[${parts.map(({ code }) => code).join(', ')}]`;
  return { code, type: tupleOf(...parts.map(({ type }) => type)) };
}

/** Another expression of this type, as for an early return. */
export function another(scope: Scope, type: Type): string {
  if (type.kind === 'tuple')
    return `[${type.items.map((item) => another(scope, item)).join(', ')}]`;
  const isWanted = type.kind === 'text' || type.kind === 'number' || type.kind === 'boolean';
  if (!isWanted || scope.dice.chance(0.6)) return literalOf(scope, type);
  return valueOf(scope.deeper(), type.kind).code;
}

/** Nearly always gives a missing value a default. */
export function guarded(scope: Scope, value: Value): Value {
  if (!value.type.optional) return value;
  const type = present(value.type);
  if (scope.dice.chance(CARELESS_SHARE)) return { ...value, type };
  const operator = scope.dice.pick(['??', '??', '||']);
  return { code: `(${value.code} ${operator} ${literalOf(scope, type)})`, type };
}

/** Later variables are likelier, since they were made to be used. */
function variable({ dice, values }: Scope): Value {
  return values[Math.max(dice.below(values.length), dice.below(values.length))];
}

function hasParts(type: Type): boolean {
  if (type.kind === 'text') return type.layout !== undefined || type.holds?.as === 'json';
  return type.kind === 'object' ? type.fields.length > 0 : type.kind === 'tuple';
}

function scalarIn(scope: Scope, value: Value): Value {
  while (hasParts(value.type) && scope.dice.chance(0.95)) value = partOf(scope, value);
  return value;
}

function partOf(scope: Scope, value: Value): Value {
  const { dice } = scope;
  const { type } = value;
  if (type.kind !== 'object' && type.kind !== 'tuple') {
    const text = guarded(scope, value);
    return 'layout' in type ? takenApart(scope, text) : parsedJson(scope, text);
  }
  const isChained = type.optional === true && !dice.chance(CARELESS_SHARE);
  const field =
    type.kind === 'object'
      ? dice.pick(type.fields)
      : dice.pick(type.items.map((type, name) => ({ name, type, isMethod: false })));
  const code = member(value.code, field.name, isChained ? '?.' : '.');
  return { code: field.isMethod ? `${code}()` : code, type: optional(field.type, isChained) };
}

function step(scope: Scope, value: Value): Value {
  const { dice } = scope;
  if (scope.depth < 2 && dice.chance(0.1)) return throughHelper(scope, value);
  if (hasParts(value.type) && dice.chance(0.88)) return partOf(scope, value);
  const subject = guarded(scope, value);
  return (dice.chance(0.6) && parsed(scope, subject)) || operate(scope, subject);
}

function parsed(scope: Scope, value: Value): Value | undefined {
  const holds = value.type.kind === 'text' ? value.type.holds : undefined;
  if (!holds || holds.as === 'json') return undefined;
  return { code: fill(scope, scope.dice.pick(PARSERS[holds.as]), value), type: holds.type };
}

function convert(scope: Scope, value: Value, wanted: Wanted): Value {
  const { dice } = scope;
  if (value.type.optional && dice.chance(0.4)) {
    return { code: fill(scope, dice.pick(ON_MISSING[wanted]), value), type: { kind: wanted } };
  }
  const subject = guarded(scope, value);
  const typed = wanted !== 'text' && dice.chance(0.75) ? parsed(scope, subject) : undefined;
  return typed?.type.kind === wanted ? typed : operate(scope, typed ?? subject, wanted);
}

function operate(scope: Scope, value: Value, wanted?: Wanted, corners = CORNER_SHARE): Value {
  const { dice } = scope;
  const table = (dice.chance(corners) ? CORNERS : USUAL)[value.type.kind];
  const choices = Object.entries(table)
    .filter(([result]) => (wanted ? result === wanted : result !== 'boolean' || dice.chance(0.3)))
    .flatMap(([result, templates]) => templates.map((template) => ({ result, template })));
  const { result, template } = dice.pick(choices);
  return { code: fill(scope, template, value), type: resultType(result as Result, value.type) };
}

function resultType(result: Result, subject: Type): Type {
  switch (result) {
    case 'same':
      return subject;
    case 'item?':
      return optional(subject.kind === 'list' ? subject.item : ANY);
    case 'text?':
      return optional(TEXT);
    case 'texts':
      return listOf(TEXT);
    case 'texts?':
      return optional(listOf(optional(TEXT)));
    case 'numbers':
      return listOf(NUMBER);
    default:
      return { kind: result };
  }
}

/** Fills in a template of operations.ts, and brackets it if it has operators. */
function fill(scope: Scope, template: string, subject: Value): string {
  const code = template.replace(/@|(?<!\(\?)<(\w+)(?: (\w+))?>/g, (_, name, result) =>
    name ? hole(scope.deeper(), subject.type, name, result) : subject.code,
  );
  let outline = template.replace(/<[\w ]+>/g, 'x');
  for (let i = 0; i < 3; i++) outline = outline.replace(/\([^()]*\)|\[[^[\]]*\]/g, '');
  return /^[-+!~{]| /.test(outline) ? `(${code})` : code;
}

function hole(scope: Scope, subject: Type, name: string, result: Wanted): string {
  const { dice } = scope;
  const item = subject.kind === 'list' ? subject.item : ANY;
  const samples = () => dice.several(1, 4, () => literal(sampleOf(scope, subject)));
  const mostlyCaptured = (code: string) => (dice.chance(0.85) ? scope.capture(code) : `(${code})`);
  switch (name) {
    case 'text':
    case 'number':
    case 'boolean':
      if (name === 'boolean' || dice.chance(0.5)) return valueOf(scope, name).code;
      return constantOf(scope, { text: TEXT, number: NUMBER, boolean: BOOLEAN }[name]);
    case 'scalar':
      return scalar(scope).code;
    case 'like':
      return constantOf(scope, subject);
    case 'item':
      return constantOf(scope, item);
    case 'part': {
      const text = String(sampleOf(scope, subject));
      return literal(dice.pick([text, text.slice(0, 1), text.slice(0, 4), text.slice(-1)]));
    }
    case 'name':
      return literal(subject.kind === 'object' ? (dice.pick(subject.fields)?.name ?? 'a') : 'a');
    case 'each':
      return closure(scope, item, (inner) => valueOf(inner, result)).code;
    case 'array':
      return mostlyCaptured(`[${samples().join(', ')}]`);
    case 'set':
      return mostlyCaptured(`new Set([${samples().join(', ')}])`);
    case 'map':
      return mostlyCaptured(`new Map([${samples().map((key, i) => `[${key}, ${i}]`)}])`);
    case 'table':
      return mostlyCaptured(`{ ${samples().map((key, i) => `[${key}]: ${i}`)} }`);
    default: {
      const code = dice.pick(CONSTANTS[name as keyof typeof CONSTANTS]);
      return dice.chance(name === 'regexp' ? 0.4 : 0.08) ? scope.capture(code) : code;
    }
  }
}
