// From steps to the bytes of a program, with what can be known ahead to spare the kernel work.
import { Op, ROW_BYTES } from '../../io/scan/kernels/pattern-codes';
import { type Step, type Steps, UNBOUNDED } from './steps';
import { ALL_UNITS, NO_UNITS, SET_BYTES, type UnitSet, unitsIn, writeSet } from './unit-sets';

/** A number, a set, or the index of a step. */
type Word = number | UnitSet | { step: number };

const CASE_BIT = 0x20;

/** At least the units that can lie `offset` on from a place where the steps from `first` match. */
function unitsAhead(steps: readonly Step[], first: number, offset: number): UnitSet {
  const seen = new Set<string>();
  function from(index: number, offset: number): UnitSet {
    if (seen.size === seen.add(`${index} ${offset}`).size) return NO_UNITS;
    const step = steps[index];
    if (step.op === Op.Accept) return ALL_UNITS;
    if (step.op === Op.End && step.set === NO_UNITS) return NO_UNITS;
    if (step.op === Op.Unit) return offset === 0 ? step.set : from(index + 1, offset - 1);
    if ('to' in step) return step.to.reduce((set, to) => set | from(to, offset), NO_UNITS);
    if (!('least' in step)) return from(index + 1, offset);
    let set = offset < step.most ? step.set : NO_UNITS;
    for (let taken = step.least; taken <= Math.min(step.most, offset); taken++)
      set |= from(index + 1, offset - taken);
    return set;
  }
  return from(first, offset);
}

function rowOf(steps: readonly Step[], index: number): Word[] {
  const step = steps[index];
  if ('to' in step) return [step.op, ...step.to.map((to) => ({ step: to }))];
  if ('slot' in step) return [step.op, step.slot, step.clears ? 0 : 1];
  if (step.op === Op.Accept) return [step.op];
  if (step.op === Op.Edge) return [step.op, step.set, Number(step.holdsAtEdge)];
  if ('least' in step) {
    const { op, set, least, most } = step;
    const next = unitsAhead(steps, index + 1, 0);
    if (least === most || (set & next) === NO_UNITS) return [Op.Run, set, least, most];
    return [op, set, least, most, op === Op.Lazy ? set & ~next : next];
  }
  const units = step.op === Op.Unit ? unitsIn(step.set) : [];
  if (units.length === 1) return [Op.Text, 1, 0xff, units[0]];
  if (units.length === 2 && (units[0] ^ units[1]) === CASE_BIT)
    return [Op.Text, 1, 0xff ^ CASE_BIT, units[0]];
  return [step.op, step.set];
}

function headerOf({ list, groups }: Steps): Word[] {
  const lead = list.find(({ op }) => op !== Op.Mark)!;
  return [
    unitsAhead(list, 0, 0),
    unitsAhead(list, 0, 1),
    Number(lead.op === Op.Start && lead.set === NO_UNITS),
    'most' in lead && lead.most === UNBOUNDED ? lead.set : 0,
    groups.some(({ isOptional }) => isOptional) ? 2 + 2 * groups.length : 0,
  ];
}

/** Adds a text of one unit to the text before it, if there is room. */
function joinTexts(last: Word[], row: Word[]): boolean {
  const [op, length, mask, value] = last as number[];
  if (op !== Op.Text || row[0] !== Op.Text || length === 4) return false;
  const [, , itsMask, itsValue] = (row as number[]).map((word) => word << (8 * length));
  last.splice(1, 3, length + 1, mask | itsMask, value | itsValue);
  return true;
}

export function assemble(steps: Steps): Uint8Array {
  const { list } = steps;
  const targets = new Set(list.flatMap((step) => ('to' in step ? step.to : [])));
  const rows = [headerOf(steps)];
  const places = list.map((_, index) => {
    const row = rowOf(list, index);
    if (index === 0 || targets.has(index) || !joinTexts(rows.at(-1)!, row)) rows.push(row);
    return (rows.length - 1) * ROW_BYTES;
  });
  const sets = [...new Set(rows.flat().filter((word) => typeof word === 'bigint'))];
  const placeOfSet = (index: number): number => rows.length * ROW_BYTES + index * SET_BYTES;
  const numberOf = (word: Word): number => {
    if (typeof word === 'bigint') return placeOfSet(sets.indexOf(word));
    return typeof word === 'number' ? word : places[word.step];
  };
  const image = new Uint8Array(placeOfSet(sets.length));
  rows.forEach((row, at) => new Int32Array(image.buffer, at * ROW_BYTES).set(row.map(numberOf)));
  sets.forEach((set, index) => writeSet(set, image, placeOfSet(index)));
  return image;
}
