// Regular expressions.
import { types } from 'node:util';
import { Definition } from '../../closure/source/definition';
import { costly } from '../code/memo';
import { Unsupported } from '../code/unsupported';
import { BOOLEAN, type Built, DATA, Known, NOTHING, NULL, NUMBER, type Value } from '../code/value';
import { Search } from '../patterns/match';
import { programOf } from '../patterns/program';
import { separatorOf } from '../patterns/separator';
import type { Compiler } from '../values/compiler';
import { joined, primitiveOf } from '../values/conversions';
import { type Separator, textSeparator } from '../values/fields';
import { Slice } from '../values/slice';
import { build, cases, fresh } from '../values/unbuilt';
import {
  type Call,
  callText,
  type Compile,
  constantInstance,
  constantsIn,
  type Group,
} from './entry';

/** Such as `RegExp.$1`, which only a real match sets. */
const LAST_MATCH = /\bRegExp\s*(\[|\.\s*(\$|last|left|right|input))|=\s*RegExp\b(?!\s*[(.])/;
const METHODS = ['match', 'replace', 'search', 'split'] as const;

/** The constant expression that a value is, if every use of it starts afresh. */
function patternOf(c: Compiler, value: Value | undefined): RegExp | undefined {
  const pattern = value instanceof Known && value.value;
  if (!types.isRegExp(pattern) || Object.getPrototypeOf(pattern) !== RegExp.prototype)
    return undefined;
  if (Reflect.ownKeys(pattern).length > 1 || pattern.sticky)
    throw new Unsupported('uses a regular expression that keeps state');
  if (Definition.anyHolds(LAST_MATCH))
    throw new Unsupported('uses a regular expression, whose match may be read from RegExp');
  c.assumeNative(RegExp.prototype, 'exec');
  for (const name of METHODS) c.assumeNative(RegExp.prototype, Symbol[name], `[Symbol.${name}]`);
  // A global one goes back to 0 after each use that is compiled.
  if (pattern.global && !fresh.has(value as Known))
    c.recheck(`${c.constant(pattern)}.lastIndex === 0`);
  return pattern;
}

export function patternSeparator(c: Compiler, value: Value | undefined): Separator | undefined {
  const pattern = patternOf(c, value);
  const program = pattern && programOf(pattern);
  if (!program || program.canBeEmpty || program.groups.length > 0) return undefined;
  // `split` makes a copy of the pattern with these.
  c.assumeNative(RegExp.prototype, 'constructor', 'RegExp');
  c.assumeNative(RegExp, Symbol.species, 'get [Symbol.species]');
  return program.literal ? textSeparator(c, program.literal) : separatorOf(c, program);
}

/** How to get a method's result from a search of a slice's bytes. */
type Answer = (c: Compiler, search: Search) => Value;

const asMatch: Answer = (c, search) => c.choice(search.succeeds, search.match(), new Known(null));
const asIndex: Answer = (c, search) => c.choice(search.succeeds, search.index(), new Known(-1));
const asTruth: Answer = (_c, search) => search.succeeds;

/** A pattern that names wide characters is meant for texts whose shadow says little. */
const NAMES_WIDE = /[\u0100-\uffff]|\\[pP]\{|\\u(?!00)/;

function onBytes(c: Compiler, pattern: RegExp, text: Value, answer?: Answer): Value | undefined {
  if (!answer || !(text instanceof Slice) || pattern.global || NAMES_WIDE.test(pattern.source))
    return undefined;
  const program = programOf(pattern);
  return program && answer(c, new Search(c, program, text));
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
export function withPattern(type: number, otherwise?: Compile, answer?: Answer): Compile {
  return (call) => {
    const { c, entry } = call;
    const pattern = patternOf(c, call.args[0]);
    if (!pattern && otherwise) return otherwise(call);
    if (!pattern || (entry.name === 'replaceAll' && !pattern.global))
      throw new Unsupported(`calls ${entry.name} with another pattern for each record`);
    const found = onBytes(c, pattern, call.self, answer);
    if (found) return found;
    const [self, ...rest] = [call.self, ...call.args.slice(1)].map((value) =>
      primitiveOf(c, value),
    );
    return real(call, type, self, [new Known(pattern), ...rest], [self, ...rest]);
  };
}

function ofPattern(type: number, answer: Answer): Compile {
  return (call) => {
    const { c, self, args } = call;
    const pattern = patternOf(c, self);
    if (pattern?.global !== false)
      throw new Unsupported('uses a regular expression that keeps state');
    return cases(c, args[0] ?? NOTHING, (given) => {
      const found = onBytes(c, pattern, given, answer);
      if (found) return found;
      const text = build(c, joined(c, [given]));
      return real(call, type, self as Known, [text], [text]);
    });
  };
}

export const PATTERNS: Group[] = [
  [globalThis, { RegExp: constantInstance(({ args }) => constantsIn(args)) }],
  [RegExp.prototype, { test: ofPattern(BOOLEAN, asTruth), exec: ofPattern(DATA | NULL, asMatch) }],
  [
    String.prototype,
    {
      match: withPattern(DATA | NULL, undefined, asMatch),
      search: withPattern(NUMBER, undefined, asIndex),
    },
  ],
];
