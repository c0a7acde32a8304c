// Regular expressions.
import { types } from 'node:util';
import { costly } from '../code/memo';
import { Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  type Built,
  DATA,
  Known,
  NOTHING,
  NULL,
  NUMBER,
  STRING,
  type Value,
} from '../code/value';
import type { Compiler } from '../values/compiler';
import { joined, primitiveOf } from '../values/conversions';
import type { Separator } from '../values/fields';
import { build, fresh } from '../values/unbuilt';
import { type Call, callText, type Compile, type Group } from './entry';

const METHODS = ['match', 'replace', 'search', 'split'] as const;

/** The constant expression that a value is, if every use of it starts afresh. */
function patternOf(c: Compiler, value: Value | undefined): RegExp | undefined {
  const pattern = value instanceof Known && value.value;
  if (!types.isRegExp(pattern) || Object.getPrototypeOf(pattern) !== RegExp.prototype)
    return undefined;
  if (Reflect.ownKeys(pattern).length > 1 || pattern.sticky)
    throw new Unsupported('uses a regular expression that keeps state');
  c.assumeNative(RegExp.prototype, 'exec');
  for (const name of METHODS) c.assumeNative(RegExp.prototype, Symbol[name], `[Symbol.${name}]`);
  // A global one goes back to 0 after each use that is compiled.
  if (pattern.global && !fresh.has(value as Known))
    c.recheck(`${c.constant(pattern)}.lastIndex === 0`);
  return pattern;
}

export function patternSeparator(_c: Compiler, _value: Value | undefined): Separator | undefined {
  return undefined;
}

function real(
  call: Call,
  type: number,
  self: Built,
  args: readonly Built[],
  inputs: readonly Value[],
): Value {
  const text = callText(call, self, args);
  return type & DATA ? call.c.define(text, type, 'load') : costly(call.c, text, type, inputs);
}

/** For a method of strings whose first argument may be a regular expression. */
export function withPattern(type: number, otherwise?: Compile): Compile {
  return (call) => {
    const { c, entry } = call;
    const pattern = patternOf(c, call.args[0]);
    if (!pattern && otherwise) return otherwise(call);
    if (!pattern || (entry.name === 'replaceAll' && !pattern.global))
      throw new Unsupported(`calls ${entry.name} with another pattern for each record`);
    const [self, ...rest] = [call.self, ...call.args.slice(1)].map((value) =>
      primitiveOf(c, value),
    );
    return real(call, type, self, [new Known(pattern), ...rest], [self, ...rest]);
  };
}

function ofPattern(type: number): Compile {
  return (call) => {
    const { c, self, args } = call;
    if (patternOf(c, self)?.global !== false)
      throw new Unsupported('uses a regular expression that keeps state');
    const text = build(c, joined(c, [args[0] ?? NOTHING]));
    return real(call, type, self as Known, [text], [text]);
  };
}

export const PATTERNS: Group[] = [
  [RegExp.prototype, { test: ofPattern(BOOLEAN), exec: ofPattern(DATA | NULL) }],
  [String.prototype, { match: withPattern(DATA | NULL), search: withPattern(NUMBER) }],
];
