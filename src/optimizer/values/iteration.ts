// Going through an array: turn by turn if its length is fixed, and otherwise in a loop.
import { Unsupported } from '../code/unsupported';
import {
  BOOLEAN,
  type Built,
  Cell,
  FALSE,
  Known,
  NOTHING,
  NUMBER,
  type Value,
} from '../code/value';
import { expectArray, fixedItems } from './arrays';
import { compare } from './comparisons';
import type { Compiler } from './compiler';
import { numberOf } from './conversions';
import { Fields } from './fields';
import { repeat } from './repeat';
import { build, Contents, truthOf } from './unbuilt';

/** Says whether to go on. */
type Visit = (item: Value, index: Built) => Value;

/** For an array that has been opened. Its items and its length must stay as they are meanwhile. */
export function eachItem(c: Compiler, contents: Value, visit: Visit): void {
  const array = expectArray(c, contents);
  const items = fixedItems(c, contents);
  const unchanging: Visit = (item, index) => {
    const again = visit(item, index);
    if (contents instanceof Contents && c.read(contents.ref.cell) !== contents)
      throw new Unsupported('changes or hands on an array while it goes through it');
    return again;
  };
  const from = (index: number): Value => {
    if (index === items!.length) return NOTHING;
    return c.branch(
      truthOf(c, unchanging(items![index], new Known(index))),
      () => from(index + 1),
      () => NOTHING,
    );
  };
  if (items) from(0);
  else if (contents instanceof Fields && contents.runsToEnd) eachField(c, contents, unchanging);
  else eachBuilt(c, build(c, array), visit);
}

/** Counts turns from 0, for as long as `turn` says so. */
function counting(c: Compiler, begins: Built, turn: (index: Built) => Value): void {
  const counter = new Cell(new Known(0));
  const counted = (): Built => {
    const index = numberOf(c, c.read(counter));
    c.write(counter, c.pure(`${c.code(index)} + 1`, NUMBER));
    return truthOf(c, turn(index));
  };
  c.branch(
    begins,
    () => repeat(c, counted),
    () => NOTHING,
  );
}

function eachField(c: Compiler, fields: Fields, visit: Visit): void {
  const { text, separator, from } = fields.selection;
  const first = c.pure(from === 0 ? text.start : separator.skip(text, String(from)), NUMBER);
  const cursor = new Cell(first);
  const isInside = (start: Built): Built => c.pure(`${c.code(start)} <= ${text.end}`, BOOLEAN);
  counting(c, isInside(first), (index) => {
    const position = c.pure(`${c.code(index)} + ${from}`, NUMBER);
    const [item, next] = fields.next(c, c.code(build(c, c.read(cursor))), position);
    c.write(cursor, next);
    return c.branch(
      truthOf(c, visit(item, index)),
      () => isInside(next),
      () => FALSE,
    );
  });
}

function eachBuilt(c: Compiler, array: Built, visit: Visit): void {
  const length = numberOf(c, c.member(array, new Known('length')));
  counting(c, compare(c, '>', length, new Known(0)), (index) => {
    const item = build(c, c.member(array, c.pure(c.code(index), NUMBER)));
    // A hole is skipped by some loops and not by others, and so is what is added meanwhile.
    c.guard(`${c.code(item)} !== undefined`);
    const again = truthOf(c, visit(item, index));
    c.recheck(`${c.code(array)}.length === ${c.code(length)}`);
    return c.branch(
      again,
      () => c.pure(`${c.code(index)} + 1 < ${c.code(length)}`, BOOLEAN),
      () => FALSE,
    );
  });
}
