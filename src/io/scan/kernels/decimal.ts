/** A double holds every integer of this many digits, so one division rounds as `Number` does. */
const MAX_DIGITS = 15;
const MINUS = 45;
const POINT = 46;

const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
]);

/** A bit for each of the 16 bytes from `at` on that is not a digit. */
@inline
export function nonDigits(at: usize): i32 {
  // This moves the digits to the ten lowest signed values.
  const moved = i8x16.add(v128.load(at), i8x16.splat(80));
  return i8x16.bitmask(i8x16.gt_s(moved, i8x16.splat(-119)));
}

/** How many digits follow the point of text that `decimal` reads. It is -1 for any other text. */
@inline
export function decimalPlaces(start: usize, end: usize): i32 {
  const first = start + ((load<u8>(start) == MINUS) as usize);
  const length = (end - first) as i32;
  if (((length - 1) as u32) > (MAX_DIGITS as u32)) return -1;
  const others = nonDigits(first) & ((1 << length) - 1);
  if (!others) return length > MAX_DIGITS ? -1 : 0;
  const point = ctz(others);
  const places = length - point - 1;
  if (others != 1 << point || !point || !places || load<u8>(first + point) != POINT) return -1;
  return places;
}

/** All digits are taken at once, since a loop over them ends where the processor cannot foresee. */
@inline
export function decimalValue(start: usize, end: usize, places: i32): f64 {
  const isNegative = load<u8>(start) == MINUS;
  const first = start + (isNegative as usize);
  const count = ((end - first) as i32) - ((places != 0) as i32);
  // The digits move to the right, over the point. A lane with a negative source becomes zero.
  const lanes = i8x16(-16, -15, -14, -13, -12, -11, -10, -9, -8, -7, -6, -5, -4, -3, -2, -1);
  const pastPoint = i8x16.gt_s(lanes, i8x16.splat(~places as i8));
  const sources = i8x16.sub(i8x16.add(lanes, i8x16.splat(count as i8)), pastPoint);
  const ones = i8x16.swizzle(v128.and(v128.load(first), i8x16.splat(15)), sources);
  const twos = i16x8.shr_u(i16x8.mul(ones, i16x8.splat((10 << 8) | 1)), 8);
  const fours = i32x4.dot_i16x8_s(twos, i32x4.splat((1 << 16) | 100));
  const narrowed = i16x8.narrow_i32x4_s(fours, fours);
  const eights = i32x4.dot_i16x8_s(narrowed, i32x4.splat((1 << 16) | 10000));
  const digits = (i32x4.extract_lane(eights, 0) as i64) * 100000000 + i32x4.extract_lane(eights, 1);
  const value = (digits as f64) / load<f64>(POWERS + 8 * places);
  return reinterpret<f64>(reinterpret<u64>(value) | ((isNegative as u64) << 63));
}

/** The value of text such as `-12.50`, or NaN for any other form and for too many digits. */
export function decimal(start: usize, end: usize): f64 {
  const places = decimalPlaces(start, end);
  return places < 0 ? NaN : decimalValue(start, end, places);
}
