// JSON's null and SQL's NULL are both read as null. A record notes which of its nulls were JSON's,
// in a property that nothing prints or compares, and that shuffles and caches keep.
import { parseJson } from '../../io/json/parse-json';

/** No column's name has this character. */
const HIDDEN = '\0JSON nulls';

/** A field's name, and then an index for each dimension of an SQL array. */
type Path = readonly (string | number)[];

/** Stands for it between the server and the record. */
const JSON_NULL = { toJSON: () => null };

export const readJson = (text: string): unknown => parseJson(text) ?? JSON_NULL;

function holdsJsonNull(value: unknown): boolean {
  return value === JSON_NULL || (Array.isArray(value) && value.some(holdsJsonNull));
}

/** Turns each null that `readJson` gave into a plain one. `cells` are the record's values. */
export function noteJsonNulls(record: Record<string, unknown>, cells: readonly unknown[]): void {
  if (!holdsJsonNull(cells)) return;
  const paths: Path[] = [];
  const plain = (value: unknown, path: Path): unknown => {
    if (Array.isArray(value)) return value.map((item, i) => plain(item, [...path, i]));
    if (value !== JSON_NULL) return value;
    paths.push(path);
    return null;
  };
  for (const name of Object.keys(record)) record[name] = plain(record[name], [name]);
  Object.defineProperty(record, HIDDEN, { value: paths });
}

/** A field's value for a JSON column, with the nulls that were JSON's as such again. */
export function withJsonNulls(record: object, field: string, value: unknown): unknown {
  const restored = (part: unknown, [index, ...rest]: Path): unknown => {
    if (index === undefined) return part === null ? JSON_NULL : part;
    if (!Array.isArray(part)) return part;
    return part.map((item, i) => (i === index ? restored(item, rest) : item));
  };
  for (const [name, ...indexes] of (record as { [HIDDEN]?: Path[] })[HIDDEN] ?? [])
    if (name === field) value = restored(value, indexes);
  return value;
}
