// What loops call to work on a text's shadow. Positions are addresses.
import { bytes, kernels } from '../../io/scan/text-memory';

const { find, decimal } = kernels;
const WIDE = 255;
const SPACE = /\s/;

export function holdsAt(at: number, wanted: Uint8Array): boolean {
  for (let i = 0; i < wanted.length; i++) if (bytes[at + i] !== wanted[i]) return false;
  return true;
}

/** Below zero if the text sorts before `other`. */
export function compareText(start: number, end: number, other: Uint8Array): number {
  const shared = Math.min(end - start, other.length);
  for (let i = 0; i < shared; i++)
    if (bytes[start + i] !== other[i]) return bytes[start + i] - other[i];
  return end - start - other.length;
}

/** Where `wanted`, which is not empty, first occurs, or `end`. */
export function findText(start: number, end: number, wanted: Uint8Array): number {
  const last = end - wanted.length;
  for (let at = find(start, end, wanted[0]); at <= last; at = find(at + 1, end, wanted[0]))
    if (holdsAt(at, wanted)) return at;
  return end;
}

function isSpace(string: string, base: number, at: number): boolean {
  const unit = bytes[at];
  if (unit <= 32) return unit === 32 || (unit >= 9 && unit <= 13);
  return unit === 160 || (unit === WIDE && SPACE.test(string[at - base]));
}

export function afterSpaces(string: string, base: number, start: number, end: number): number {
  while (start < end && isSpace(string, base, start)) start++;
  return start;
}

export function beforeSpaces(string: string, base: number, start: number, end: number): number {
  while (end > start && isSpace(string, base, end - 1)) end--;
  return end;
}

/** A position as `slice` reads it. */
export function fromEitherEnd(position: number, length: number): number {
  const whole = Math.trunc(position) || 0;
  return (whole < 0 ? Math.max(0, length + whole) : Math.min(whole, length)) | 0;
}

/** A position as `substring` and `indexOf` read it. */
export function withinLength(position: number, length: number): number {
  return position > 0 ? Math.min(position, length) | 0 : 0;
}

export function numberIn(string: string, base: number, start: number, end: number): number {
  const value = decimal(start, end);
  return value === value ? value : +string.slice(start - base, end - base);
}
