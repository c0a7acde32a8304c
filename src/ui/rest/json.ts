export type Json = Readonly<Record<string, unknown>>;

/** Spark's spelling of a moment. */
export function sparkTime(time: number | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString().replace('Z', 'GMT');
}

export function sum<T>(items: Iterable<T>, valueOf: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += valueOf(item);
  return total;
}
