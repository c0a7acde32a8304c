// A Date holds milliseconds, and SQL servers microseconds. The rest rides on the Date, in a property
// that nothing prints or compares, and that shuffles and caches keep.

const HIDDEN = 'spark-ts microseconds';

type FineDate = Date & { readonly [HIDDEN]?: number };

/** The property holds this plus the microseconds, and so tells which time they belong to. */
const baseOf = (time: number): number => (time % 1e12) * 1000;

/** `microseconds` are those past the Date's millisecond, from 0 to 999. */
export function fineDate(time: number, microseconds: number): Date {
  const date = new Date(time);
  if (microseconds === 0) return date;
  return Object.defineProperty(date, HIDDEN, { value: baseOf(time) + microseconds });
}

/** A Date that was set to another time has none. */
export function microsecondsOf(date: FineDate): number {
  const microseconds = (date[HIDDEN] ?? NaN) - baseOf(date.getTime());
  return microseconds > 0 && microseconds < 1000 ? microseconds : 0;
}
