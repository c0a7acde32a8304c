// What an entry of the table is, and the makers of the commonest ones.
import { costly } from '../code/memo';
import { throws, Unsupported } from '../code/unsupported';
import { BIGINT, type Built, originOf, Known, NOTHING, PRIMITIVE, type Value } from '../code/value';
import type { Compiler } from '../values/compiler';
import { primitiveOf } from '../values/conversions';
import { fresh } from '../values/unbuilt';

export interface Call {
  readonly c: Compiler;
  readonly entry: Entry;
  /** A method's receiver, opened, and of the method's own type. */
  readonly self: Value;
  readonly args: readonly Value[];
}

/** Gives the call's value, or throws `Unsupported`. */
export type Compile = (call: Call) => Value;

export interface Entry {
  readonly holder: object;
  readonly name: string;
  readonly fn: (...args: never[]) => unknown;
  readonly isMethod: boolean;
  readonly isGetter: boolean;
  readonly compile: Compile;
  readonly construct?: Compile;
}

/** A holder, such as `Math` or `String.prototype`, and how to compile each of its functions. */
export type Group = readonly [
  holder: object,
  entries: Record<string, Compile | Pick<Entry, 'compile' | 'construct'>>,
];

/** The text of the real call. */
export function callText({ c, entry }: Call, self: Built, args: readonly Built[]): string {
  const list = args.map((arg) => c.code(arg));
  if (!entry.isMethod) return c.invoke(entry.fn, ...list);
  c.assumeNative(entry.holder, entry.name);
  return `${c.code(self)}.${entry.name}(${list.join(', ')})`;
}

function real(type: number, mayThrow: boolean): Compile {
  return (call) => {
    const { c, entry } = call;
    const self = entry.isMethod ? primitiveOf(c, call.self) : NOTHING;
    const args = call.args.map((arg) => primitiveOf(c, arg));
    const inputs = [self, ...args];
    if (inputs.every((input) => input instanceof Known)) {
      const [receiver, ...values] = inputs.map(({ value }) => value);
      try {
        return new Known(Reflect.apply(entry.fn, receiver, values));
      } catch {
        throw throws();
      }
    }
    const text = callText(call, self, args);
    // A bigint does not convert to a number.
    if (mayThrow || args.some((arg) => arg.type & BIGINT))
      return c.attempt(text, type, originOf(inputs));
    return costly(c, text, type, inputs);
  };
}

/** A function of primitives that has no effect and never throws. The loop calls the real one. */
export const pure = (resultType: number): Compile => real(resultType, false);

/** The same, but it may throw, so it is called even if its result is not used. */
export const fallible = (resultType: number): Compile => real(resultType, true);

/** For a type whose instance, if it is made of constants and only read, can be made once. */
export function constantInstance(
  argumentsOf: (call: Call) => unknown[] | undefined,
): Pick<Entry, 'compile' | 'construct'> {
  const construct: Compile = (call) => {
    const args = argumentsOf(call);
    if (!args) throw new Unsupported(`makes another ${call.entry.name} for each record`);
    try {
      const made = new Known(Reflect.construct(call.entry.fn, args));
      fresh.add(made);
      return made;
    } catch {
      throw throws();
    }
  };
  const compile: Compile = ({ entry }) => {
    throw new Unsupported(`calls ${entry.name} without new`);
  };
  return { compile, construct };
}

/** Undefined unless they are all constant primitives. */
export function constantsIn(values: readonly Value[] | undefined): unknown[] | undefined {
  return values?.every((value) => value instanceof Known && value.is(PRIMITIVE))
    ? values.map((value) => (value as Known).value)
    : undefined;
}

/** The same entry for each of these names. */
export const allOf = (names: string, compile: Compile): Record<string, Compile> =>
  Object.fromEntries(names.split(/\s+/).map((name) => [name, compile]));
