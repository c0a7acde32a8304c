// Sets of a shadow's bytes. V8 is asked what each class holds, so no rule of its own is repeated.

/** A bit for each of the 256 bytes. */
export type UnitSet = bigint;

export const NO_UNITS: UnitSet = 0n;
export const ALL_UNITS: UnitSet = (1n << 256n) - 1n;
export const FLAGS_AT = 32;
export const SET_BYTES = FLAGS_AT + 256;
const UNITS = Array.from({ length: 256 }, (_, unit) => unit);

export const unitsIn = (set: UnitSet): number[] =>
  UNITS.filter((unit) => (set >> BigInt(unit)) & 1n);

export const escaped = (unit: number): string => `\\u${unit.toString(16).padStart(4, '0')}`;

/** The units that an atom, which is the source of a pattern for one character, matches. */
export function setOf(atom: string, flags: string): UnitSet {
  const pattern = new RegExp(atom, flags);
  const members = UNITS.filter((unit) => pattern.test(String.fromCharCode(unit)));
  return members.reduce((set, unit) => set | (1n << BigInt(unit)), NO_UNITS);
}

let wideUnits: string | undefined;

/** As ranges in a class, the units that share the shadow 255 but that the atom tells from U+00FF. */
export function exceptionsTo(atom: string, flags: string): string {
  wideUnits ??= Buffer.from(new Uint16Array(0xff00).map((_, at) => at + 256).buffer).toString(
    'utf16le',
  );
  const differs = new RegExp(atom, flags).test('\xff') ? `(?!${atom})[^]` : atom;
  const runs = [...wideUnits.matchAll(new RegExp(`(?:${differs})+`, `${flags}g`))];
  return runs
    .map(({ index, 0: run }) => `${escaped(256 + index)}-${escaped(255 + index + run.length)}`)
    .join('');
}

/** In the form that kernels/unit-sets.ts reads. */
export function writeSet(set: UnitSet, into: Uint8Array, at: number): void {
  for (const unit of unitsIn(set)) {
    into[at + (unit >> 7) * 16 + (unit & 15)] |= 1 << ((unit >> 4) & 7);
    into[at + FLAGS_AT + unit] = 1;
  }
}
