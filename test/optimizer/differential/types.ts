// What the grammar believes about a value. Dirty data may prove it wrong, and that is intended.

export type Scalar = 'text' | 'number' | 'boolean' | 'date' | 'bigint' | 'any';

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly isMethod?: boolean;
}

export type Type = { readonly optional?: boolean } & (
  | {
      readonly kind: Scalar;
      /** Values that occur in the data, so that a comparison can go either way. */
      readonly samples?: readonly unknown[];
      /** For text: what `Number`, `new Date` or `JSON.parse` makes of it. */
      readonly holds?: { readonly as: 'number' | 'date' | 'json'; readonly type: Type };
      /** For text: the fields of a line. */
      readonly layout?: { readonly separator: string; readonly items: readonly Type[] };
    }
  | { readonly kind: 'list'; readonly item: Type }
  | { readonly kind: 'map' }
  | { readonly kind: 'tuple'; readonly items: readonly Type[] }
  | { readonly kind: 'object'; readonly fields: readonly Field[] }
);

/** An expression, in a form that can stand before a dot. */
export interface Value {
  readonly code: string;
  readonly type: Type;
}

export const TEXT: Type = { kind: 'text' };
export const NUMBER: Type = { kind: 'number' };
export const BOOLEAN: Type = { kind: 'boolean' };
export const ANY: Type = { kind: 'any' };

export const listOf = (item: Type): Type => ({ kind: 'list', item });
export const tupleOf = (...items: Type[]): Type => ({ kind: 'tuple', items });
export const objectOf = (fields: readonly Field[]): Type => ({ kind: 'object', fields });
export const optional = (type: Type, is = true): Type => (is ? { ...type, optional: true } : type);
export const present = (type: Type): Type => ({ ...type, optional: false });

export function literal(value: unknown): string {
  if (value instanceof Date) return `new Date(${value.getTime()})`;
  if (typeof value === 'bigint') return value < 0 ? `(${value}n)` : `${value}n`;
  if (typeof value !== 'number') return JSON.stringify(value) ?? 'undefined';
  return value < 0 || Object.is(value, -0) ? `(-${-value})` : String(value);
}

const isName = (name: string): boolean => /^[a-z_]\w*$/i.test(name);

export const keyFor = (name: string): string => (isName(name) ? name : literal(name));

export function member(owner: string, name: string | number, dot: '.' | '?.' = '.'): string {
  if (typeof name === 'string' && isName(name)) return `${owner}${dot}${name}`;
  return `${owner}${dot === '.' ? '' : dot}[${literal(name)}]`;
}
