import { keyFor, literal, type Scalar, type Type } from '../types';
import type { Scope } from './scope';

const USUAL: Record<Scalar, readonly unknown[]> = {
  text: ['', 'a', 'N', 'GET', 'none', '10', 'open'],
  number: [0, 1, 2, 3, 10, 0.5, 100, -1],
  boolean: [true, false],
  date: [new Date('2024-01-01'), new Date('2024-06-01')],
  bigint: [0n, 5n, 2n ** 53n],
  any: [null, undefined, 0, ''],
};

const ODD: Partial<typeof USUAL> = {
  text: ['é', '😀', '\ud83d', '\uffff', '__proto__', 'constructor', '`${x}`', '"\'\\', '\n', '*/'],
  number: [NaN, -0, Infinity, 0.1, 2 ** 31, 2 ** 53, 1e21],
  date: [new Date(NaN)],
};

export function sampleOf({ dice }: Scope, type: Type): unknown {
  if (type.kind === 'list' || type.kind === 'map' || 'items' in type || 'fields' in type)
    return 'a';
  if (dice.chance(0.06)) return dice.pick(ODD[type.kind] ?? USUAL[type.kind]);
  return dice.pick(type.samples ?? USUAL[type.kind]);
}

/** A constant of this type, written in place. */
export function literalOf(scope: Scope, type: Type): string {
  switch (type.kind) {
    case 'list':
      return '[]';
    case 'map':
      return 'new Map()';
    case 'tuple':
      return `[${type.items.map((item) => literalOf(scope, item)).join(', ')}]`;
    case 'object': {
      const entries = type.fields.map(
        ({ name, type, isMethod }) =>
          `${keyFor(name)}: ${isMethod ? '() => ' : ''}${literalOf(scope, type)}`,
      );
      return `({ ${entries.join(', ')} })`;
    }
    default: {
      const code = literal(sampleOf(scope, type));
      return /^\d/.test(code) ? `(${code})` : code;
    }
  }
}

/** A constant of this type, written in place or captured. */
export function constantOf(scope: Scope, type: Type): string {
  const code = literalOf(scope, type);
  return scope.dice.chance(type.kind === 'date' ? 0.6 : 0.2) ? scope.capture(code) : code;
}
