import type { Compiler } from './compiler';
import {
  BOOLEAN,
  type Built,
  Known,
  NOTHING,
  NUMBER,
  Real,
  STRING,
  type Value,
} from '../code/value';
import { build, Unbuilt } from './unbuilt';

/** A real string, and the address of its shadow, as the loop names them. */
export interface Text {
  readonly string: string;
  readonly base: string;
}

/** A string that is the part of a text between two addresses. */
export class Slice extends Unbuilt {
  readonly type = STRING;
  readonly prototype = String.prototype;

  constructor(
    readonly text: Text,
    readonly start: string,
    readonly end: string,
  ) {
    super();
  }

  /** Any string as a slice. A real one is copied to the loop's scratch memory. */
  static of(c: Compiler, value: Value): Slice {
    if (value instanceof Slice) return value;
    const string = c.code(build(c, value));
    const base = c.define(`${c.constant(c.scratch())}.shadow(${string})`, NUMBER, 'effect').code;
    c.guard(`${base} >= 0`);
    c.copiesText = true;
    return new Slice({ string, base }, base, c.pure(`${base} + ${string}.length`, NUMBER).code);
  }

  /** The arguments by which a helper finds both its bytes and its real units. */
  get whereabouts(): string {
    return [this.text.string, this.text.base, this.start, this.end].join(', ');
  }

  between(c: Compiler, start: string, end: string): Slice {
    return new Slice(this.text, c.pure(start, NUMBER).code, c.pure(end, NUMBER).code);
  }

  length(c: Compiler): Real {
    return c.pure(`${this.end} - ${this.start}`, NUMBER);
  }

  build(c: Compiler): Real {
    const { string, base } = this.text;
    return c.pure(`${string}.slice(${this.start} - ${base}, ${this.end} - ${base})`, STRING, {
      spans: [this],
    });
  }

  override truth(c: Compiler): Built {
    return c.pure(`${this.end} > ${this.start}`, BOOLEAN);
  }

  override member(c: Compiler, key: Value): Value | undefined {
    if (key instanceof Known && key.value === 'length') return this.length(c);
    const index = indexOf(c, key);
    if (index === undefined) return undefined;
    const at = c.pure(`${this.start} + ${index}`, NUMBER).code;
    const exists = c.pure(`${at} >= ${this.start} && ${at} < ${this.end}`, BOOLEAN);
    return c.choice(exists, this.between(c, at, `${at} + 1`), NOTHING);
  }
}

/** The position that a key stands for, if it is a fixed one. */
export function fixedIndex(key: Value): number | undefined {
  if (!(key instanceof Known) || !key.is(NUMBER | STRING)) return undefined;
  return /^(0|[1-9]\d{0,8})$/.test(String(key.value)) ? Number(key.value) : undefined;
}

/** The text of a key that is a whole number, which may be negative. */
export function indexOf(c: Compiler, key: Value): string | undefined {
  if (!(key instanceof Real && key.is(NUMBER))) return fixedIndex(key)?.toString();
  c.guard(`(${key.code} | 0) === ${key.code}`);
  return key.code;
}

/** A constant's shadow, unless that could also be another text's. */
export function exactBytes(value: Value | undefined): Uint8Array | undefined {
  const text = value instanceof Known && value.value;
  return typeof text === 'string' && /^[^\xff-\uffff]*$/.test(text)
    ? Buffer.from(text, 'latin1')
    : undefined;
}
