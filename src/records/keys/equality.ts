import { isObject, isOrdinaryArray, kindOf, type ValueKind } from '../value-kind';
import { tableHash } from './hash';
import { deeper, type KeyMethods, privateFields } from './key-parts';

/** By value. `NaN` equals `NaN`, `0` equals `-0`, and values of different types always differ. */
export function keysEqual(a: unknown, b: unknown): boolean {
  return equal(a, b, 0);
}

function equal(a: unknown, b: unknown, depth: number): boolean {
  if (a === b) return true;
  if (!isObject(a) || !isObject(b)) return a !== a && b !== b;
  if (isOrdinaryArray(a) && isOrdinaryArray(b)) return elementsEqual(a, b, deeper(depth));
  const kind = kindOf(a);
  const other = kindOf(b);
  const alike = kind === other || familyOf(kind) === familyOf(other);
  return alike && objectsEqual(a, b, kind, deeper(depth));
}

function elementsEqual(a: ArrayLike<unknown>, b: ArrayLike<unknown>, depth: number): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!equal(a[i], b[i], depth)) return false;
  return true;
}

function familyOf(kind: ValueKind): string {
  if ('index' in kind) return `${kind.is} ${kind.index}`;
  return kind.is === 'bare' ? 'object' : kind.is === 'value-map' ? 'map' : kind.is;
}

function objectsEqual(a: object, b: object, kind: ValueKind, depth: number): boolean {
  switch (kind.is) {
    case 'array':
    case 'typed':
      return elementsEqual(a as Uint8Array, b as Uint8Array, depth);
    case 'date':
      return equal((a as Date).getTime(), (b as Date).getTime(), depth);
    case 'regexp':
      return String(a) === String(b);
    case 'set':
    case 'map':
    case 'value-map':
      return membersEqual(a as Set<unknown>, b as Set<unknown>, depth);
    case 'error':
      return errorsEqual(a as Error, b as Error, depth) && fieldsEqual(a, b, depth);
    case 'instance':
      return instancesEqual(a, b, kind.base, depth);
    case 'refused':
      return false;
    default:
      return fieldsEqual(a, b, depth);
  }
}

function errorsEqual(a: Error, b: Error, depth: number): boolean {
  return equal(a.message, b.message, depth) && equal(a.cause, b.cause, depth);
}

function instancesEqual(
  a: KeyMethods,
  b: KeyMethods,
  base: ValueKind | undefined,
  depth: number,
): boolean {
  // Only a class's relatives are shown to its `equals`, which may then read their fields freely.
  if (typeof a.equals === 'function' && a.equals === b.equals) return Boolean(a.equals(b));
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (base && !objectsEqual(a, b, base, depth)) return false;
  return fieldsEqual(a, b, depth) && equal(privateFields(a), privateFields(b), depth);
}

function fieldsEqual(a: object, b: object, depth: number): boolean {
  const names = Object.keys(a);
  const others = Object.keys(b);
  if (names.length !== others.length) return false;
  for (let i = 0; i < names.length; i++) {
    const name = names[i];
    if (name !== others[i] && !Object.prototype.propertyIsEnumerable.call(b, name)) return false;
    if (!equal(a[name as keyof object], b[name as keyof object], depth)) return false;
  }
  return true;
}

/** Pairs off members, or a Map's entries, in any order. */
function membersEqual(a: Set<unknown>, b: Set<unknown>, depth: number): boolean {
  if (a.size !== b.size) return false;
  const unmatched = new Map<number, unknown[]>();
  for (const member of b) {
    const hash = tableHash(member);
    if (!unmatched.get(hash)?.push(member)) unmatched.set(hash, [member]);
  }
  for (const member of a) {
    const candidates = unmatched.get(tableHash(member)) ?? [];
    const at = candidates.findIndex((candidate) => equal(member, candidate, depth));
    if (at < 0) return false;
    candidates.splice(at, 1);
  }
  return true;
}
