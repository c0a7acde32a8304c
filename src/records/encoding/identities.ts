/** Up to this many columns of one type are compared row by row, which is far cheaper than a Set. */
const MAX_COMPARED_COLUMNS = 24;

interface Seen {
  /** Columns whose row n belongs to record n, and that are not in `all` yet. */
  aligned: (readonly unknown[])[];
  all: Set<unknown> | undefined;
}

/** Finds an object that occurs twice in one record, which columns would turn into two. */
export class Identities {
  private readonly byPrototype = new Map<unknown, Seen>();

  /** False if an object of the column may already be in its record. It errs towards false. */
  add(column: readonly unknown[], aligned: boolean): boolean {
    const prototype: unknown = Object.getPrototypeOf(column[0]);
    let seen = this.byPrototype.get(prototype);
    if (seen === undefined)
      this.byPrototype.set(prototype, (seen = { aligned: [], all: undefined }));

    if (aligned && seen.aligned.length < MAX_COMPARED_COLUMNS) {
      if (seen.aligned.some((other) => sharesRow(column, other))) return false;
      seen.aligned.push(column);
      const { all } = seen;
      return all === undefined || !column.some((value) => all.has(value));
    }

    const all = (seen.all ??= new Set());
    for (const other of seen.aligned.splice(0)) for (const value of other) all.add(value);
    const expected = all.size + column.length;
    if (expected >= 2 ** 24) return false;
    for (let i = 0; i < column.length; i++) all.add(column[i]);
    return all.size === expected;
  }
}

function sharesRow(a: readonly unknown[], b: readonly unknown[]): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] === b[i]) return true;
  return false;
}
