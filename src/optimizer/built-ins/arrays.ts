import { JsonKind } from '../../io/scan/json-cells';
import { fail, throws, Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  type Built,
  Cell,
  FALSE,
  FOREIGN,
  Known,
  NOTHING,
  NUMBER,
  PRIMITIVE,
  Real,
  STRING,
  TRUE,
  UNDEFINED,
  type Value,
} from '../code/value';
import { expectFixedItems, fixedItems } from '../values/arrays';
import { change, storable } from '../values/changes';
import { compare } from '../values/comparisons';
import type { Compiler } from '../values/compiler';
import { isNullish, joined, numberOf } from '../values/conversions';
import { Fields, fieldsOf } from '../values/fields';
import { eachItem } from '../values/iteration';
import { JsonContents } from '../values/json';
import { arrayOf, Items } from '../values/objects';
import { isPlainData } from '../values/plain-data';
import { build, identityOf, opened, truthOf, Unbuilt } from '../values/unbuilt';
import { deferred } from './deferred-callback';
import { type Call, callText, type Compile, type Group } from './entry';

/** A whole number that is the same for every record, or `otherwise` if it is left out. */
function fixedInteger(value: Value | undefined, otherwise: number): number {
  if (!value || value.is(UNDEFINED)) return otherwise;
  if (value instanceof Known && Number.isSafeInteger(value.value))
    return (value.value as number) + 0;
  throw new Unsupported('takes a position that is not fixed');
}

type Use = (result: Value, item: Value, index: Built) => Value;

/** Calls the callback for each item, until `use` says no. */
function through({ c, self, args: [callback, receiver] }: Call, use: Use): void {
  if (!isCallable(callback)) throw throws();
  if (receiver) throw new Unsupported('gives a callback a this');
  eachItem(c, self, (item, index) =>
    use(c.call(callback, NOTHING, [item, index, identityOf(self)]), item, index),
  );
}

const isCallable = (value: Value | undefined): boolean =>
  value instanceof Known
    ? typeof value.value === 'function'
    : value instanceof Unbuilt && value.is(FOREIGN);

/** Goes through the items until the callback's truth is `wanted`. */
function seek(wanted: boolean, found: (item: Value, index: Built) => Value, none: Value): Compile {
  return (call) => {
    const { c } = call;
    const outcome = new Cell(none);
    through(call, (result, item, index) => {
      const truth = truthOf(c, result);
      const stop = (): Value => (c.write(outcome, found(item, index)), FALSE);
      return c.branch(wanted ? truth : c.not(truth), stop, () => TRUE);
    });
    return c.read(outcome);
  };
}

const append = (c: Compiler, array: Value, item: Value): Value => (
  c.callMethod(array, new Known('push'), [item]),
  TRUE
);

const map: Compile = (call) => {
  const { c, self } = call;
  const run = self instanceof Fields && deferred(call, self.selection, self.selection.from === 0);
  if (run) {
    const { selection } = self;
    return fieldsOf({
      ...selection,
      convert: (field, position) => run(selection.convert?.(field, position) ?? field, position),
    });
  }
  const results = arrayOf([]);
  through(call, (result) => append(c, results, result));
  return results;
};

const filter: Compile = (call) => {
  const { c, self } = call;
  const run = self instanceof Fields && deferred(call, self.selection, false);
  if (run) return fieldsOf({ ...self.selection, keep: (item) => truthOf(c, run(item, NOTHING)) });
  const kept = arrayOf([]);
  through(call, (result, item) =>
    c.branch(
      truthOf(c, result),
      () => append(c, kept, item),
      () => TRUE,
    ),
  );
  return kept;
};

const reduce: Compile = ({ c, self, args: [callback, initial] }) => {
  if (!isCallable(callback)) throw throws();
  const [total, hasBegun] = [new Cell(initial ?? NOTHING), new Cell(initial ? TRUE : FALSE)];
  eachItem(c, self, (item, index) => {
    const next = (): Value =>
      c.call(callback, NOTHING, [c.read(total), item, index, identityOf(self)]);
    c.write(
      total,
      c.branch(truthOf(c, c.read(hasBegun)), next, () => item),
    );
    c.write(hasBegun, TRUE);
    return TRUE;
  });
  return c.branch(truthOf(c, c.read(hasBegun)), () => c.read(total), fail);
};

const slice: Compile = ({ c, self, args }) => {
  const [from, until] = [fixedInteger(args[0], 0), fixedInteger(args[1], Infinity)];
  const old = self instanceof Fields ? self.selection : undefined;
  if (!old || old.keep || from < 0 || (old.popped > 0 && until >= 0 && until < Infinity))
    return arrayOf(expectFixedItems(c, self).slice(from, until));
  const end =
    until < 0 ? { popped: old.popped - until } : { until: Math.min(old.until, old.from + until) };
  return fieldsOf({ ...old, from: old.from + from, ...end });
};

function itemAt(c: Compiler, self: Value, index: number): Value {
  const array = identityOf(self);
  if (index >= 0) return c.member(array, new Known(index));
  const length = numberOf(c, c.member(array, new Known('length')));
  return c.member(
    array,
    length instanceof Known
      ? new Known((length.value as number) + index)
      : c.pure(`${length.code} - ${-index}`, NUMBER),
  );
}

/** For `pop` and `shift`. */
function remove(index: 0 | -1): Compile {
  return ({ c, self }) => {
    const item = itemAt(c, self, index);
    if (self instanceof Items) c.write(self.ref.cell, self.with(self.items.toSpliced(index, 1)));
    else if (self instanceof Fields && !self.selection.keep) {
      const { from, popped } = self.selection;
      c.write(
        self.ref.cell,
        new Fields(self.ref, {
          ...self.selection,
          ...(index === 0 ? { from: from + 1 } : { popped: popped + 1 }),
        }),
      );
    } else throw new Unsupported('shortens an array that has been built');
    return item;
  };
}

const push: Compile = ({ c, self, args }) => {
  if (self instanceof Items) {
    c.write(self.ref.cell, self.with([...self.items, ...args]));
    return new Known(self.items.length + args.length);
  }
  if (self instanceof Known) throw new Unsupported('changes a captured array');
  const array = c.code(build(c, identityOf(self)));
  return change(
    c,
    array,
    `${array}.push(${args.map((arg) => storable(c, arg)).join(', ')})`,
    `${array}.length -= ${args.length};`,
    NUMBER,
  );
};

/** For a method that only reads a real array of plain data. */
function reads(type: number): Compile {
  return (call) => {
    const { c, self, args } = call;
    const [array, ...rest] = [identityOf(self), ...args].map((value) => build(c, value));
    const isPlain = (value: Value): boolean =>
      value instanceof Known ? isPlainData(value.value) : !(value.type & FOREIGN);
    if (![array, ...rest].every(isPlain))
      throw new Unsupported('goes through an array that holds more than data');
    return c.attempt(callText(call, array, rest), type);
  };
}

const includes: Compile = (call) => {
  const { c, self, args } = call;
  const items = args.length === 1 ? fixedItems(c, self) : undefined;
  // Unlike ===, it finds NaN.
  if (!items?.every((item) => item instanceof Known && !Number.isNaN(item.value)))
    return reads(BOOLEAN)(call);
  const from = (index: number): Value =>
    index === items.length
      ? FALSE
      : c.branch(
          compare(c, '===', args[0], items[index]),
          () => TRUE,
          () => from(index + 1),
        );
  return build(c, from(0));
};

const join: Compile = (call) => {
  const {
    c,
    self,
    args: [separator = NOTHING],
  } = call;
  const items = separator instanceof Known && separator.is(PRIMITIVE) && fixedItems(c, self);
  if (!items) return reads(STRING)(call);
  const between = separator.is(UNDEFINED) ? new Known(',') : separator;
  const shown = items.map((item) =>
    c.branch(
      isNullish(c, item),
      () => new Known(''),
      () => item,
    ),
  );
  return joined(
    c,
    shown.flatMap((item, index) => (index === 0 ? item : [between, item])),
  );
};

const isArray: Compile = ({ c, args }) =>
  opened(c, args[0] ?? NOTHING, (value) => {
    if (value instanceof JsonContents) return value.json.kindIs(c, '===', JsonKind.ARRAY);
    if (value instanceof Real) return c.attempt(`Array.isArray(${value.code})`, BOOLEAN);
    return new Known(
      value instanceof Known
        ? Array.isArray(value.value)
        : (value as Unbuilt).prototype === Array.prototype,
    );
  });

export const ARRAYS: Group[] = [
  [Array, { isArray }],
  [
    Array.prototype,
    {
      map,
      filter,
      reduce,
      forEach: (call) => (through(call, () => TRUE), NOTHING),
      some: seek(true, () => TRUE, FALSE),
      every: seek(false, () => FALSE, TRUE),
      find: seek(true, (item) => item, NOTHING),
      findIndex: seek(true, (_item, index) => index, new Known(-1)),
      at: ({ c, self, args }) => itemAt(c, self, fixedInteger(args[0], 0)),
      slice,
      pop: remove(-1),
      shift: remove(0),
      push,
      includes,
      indexOf: reads(NUMBER),
      join,
    },
  ],
];
