/** A double holds every integer of this many digits, so one division rounds as `Number` does. */
const MAX_DIGITS: usize = 15;

const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
]);

/** The value of text such as `-12.50`, or NaN for any other form and for too many digits. */
export function decimal(start: usize, end: usize): f64 {
  const isNegative = load<u8>(start) == 45;
  const first = start + (isNegative ? 1 : 0);
  let digits: i64 = 0;
  let point = end;
  for (let at = first; at < end; at++) {
    const digit = (load<u8>(at) as u32) - 48;
    if (digit <= 9) digits = digits * 10 + digit;
    else if (digit == -2 && point == end && at > first && at + 1 < end) point = at;
    else return NaN;
  }
  const hasPoint = point != end;
  if (first >= end || end - first - (hasPoint ? 1 : 0) > MAX_DIGITS) return NaN;
  let value = digits as f64;
  if (hasPoint) value /= load<f64>(POWERS + 8 * (end - point - 1));
  return isNegative ? -value : value;
}
