// What the compiler knows of a value while it follows a function through one record.
import type { Bounds, Demand } from '../../io/scan/scan';

// A type is a set of these.
export const NUMBER = 1;
export const STRING = 2;
export const BOOLEAN = 4;
export const NULL = 8;
export const UNDEFINED = 16;
export const BIGINT = 32;
/** An object of plain data throughout, so that reading it runs nobody's code. */
export const DATA = 64;
/** Any other object, a function or a symbol. */
export const FOREIGN = 128;

export const NULLISH = NULL | UNDEFINED;
export const PRIMITIVE = NUMBER | STRING | BOOLEAN | NULLISH | BIGINT;
export const PLAIN = PRIMITIVE | DATA;
export const OBJECT = DATA | FOREIGN;
export const ANY = PLAIN | FOREIGN;

const TYPES: Record<string, number | undefined> = {
  number: NUMBER,
  string: STRING,
  boolean: BOOLEAN,
  undefined: UNDEFINED,
  bigint: BIGINT,
};

export const typeOfConstant = (value: unknown): number =>
  value === null ? NULL : (TYPES[typeof value] ?? FOREIGN);

export abstract class Value {
  abstract readonly type: number;

  /** Whether it is certainly of one of these types. */
  is(types: number): boolean {
    return (this.type & ~types) === 0;
  }
}

/** The same for every record. The loop gets it as data. */
export class Known<T = unknown> extends Value {
  readonly type: number;

  constructor(readonly value: T) {
    super();
    this.type = typeOfConstant(value);
  }
}

export const NOTHING = new Known(undefined);
export const TRUE = new Known(true);
export const FALSE = new Known(false);

/** The bytes between two addresses, as the loop names them. */
export interface Span {
  readonly start: string;
  readonly end: string;
}

export type ColumnBounds = Bounds & { readonly column: number };

export interface Traits {
  /** The text of which it is a pure function, if it depends on nothing else. */
  readonly spans?: readonly Span[];
  /** The coded columns of which it is a pure function, if it depends on nothing else. */
  readonly coded?: readonly number[];
  readonly bounds?: ColumnBounds;
  /** The flag of which this is the opposite. */
  readonly negates?: Real;
  /** It is an instance of this class, and its fields are plain data. */
  readonly prototype?: object;
  /** It was built with only these parts. */
  readonly holds?: Demand;
}

/** Held in a variable of the loop. */
export class Real extends Value {
  constructor(
    readonly code: string,
    readonly type: number,
    readonly traits: Traits = {},
  ) {
    super();
  }

  narrowed(types: number): Real {
    return new Real(this.code, this.type & types, this.traits);
  }
}

/** What can stand in the loop's text. */
export type Built = Known | Real;

/** One of two values. Each may use the variables that were set in its own branch. */
export class Choice extends Value {
  readonly type: number;

  constructor(
    readonly flag: Real,
    readonly yes: Value,
    readonly no: Value,
  ) {
    super();
    this.type = yes.type | no.type;
  }
}

let cells = 0;

/** A variable of the user's, or the contents of an object. A branch has its own view of each. */
export class Cell {
  /** Tells which of two is older. */
  readonly born = cells++;

  constructor(readonly initial?: Value) {}
}

/** What a pure function of these depends on. */
export function originOf(values: readonly Value[]): Pick<Traits, 'coded' | 'spans'> {
  const varying = values.filter((value) => !(value instanceof Known && value.is(PRIMITIVE)));
  function shared<T>(of: (traits: Traits) => readonly T[] | undefined): T[] | undefined {
    const lists = varying.map((value) => (value instanceof Real ? of(value.traits) : undefined));
    return lists.length > 0 && lists.every(Boolean) ? [...new Set(lists.flat() as T[])] : undefined;
  }
  return {
    coded: shared(({ coded }) => coded)?.sort((a, b) => a - b),
    spans: shared(({ spans }) => spans),
  };
}
