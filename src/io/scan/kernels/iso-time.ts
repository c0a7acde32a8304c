// The commonest forms of what csv/dates.ts reads.
import { nonDigits } from './decimal';

const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const COLON = 58;
const DAY: i64 = 86400000;

/** For a common year, and then for a leap year. One more entry ends December. */
const DAYS_BEFORE_MONTH = memory.data<u16>([
  0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365,
  0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335, 366,
]);
const DAYS_BEFORE_1970 = 719528;

@inline
function twoDigits(at: usize): u32 {
  return (load<u8>(at) as u32) * 10 + (load<u8>(at, 1) as u32) - 11 * 48;
}

/**
 * The milliseconds of `2024-01-31`, perhaps with a time as `timeOfDay` reads it, or NaN.
 * Unless they are `needed`, any number will do for a valid text.
 */
@inline
export function isoTime(start: usize, end: usize, needed: bool): f64 {
  if (end - start < 10) return NaN;
  // Less `0000-00-`, the first eight units are digits' values and zeros, and so are the next two.
  const head = load<u64>(start) ^ 0x2d30302d30303030;
  const tail = (load<u16>(start, 8) as u32) ^ 0x3030;
  const highBits = head | (head + 0x7f76767f76767676) | tail | (tail + 0x7676);
  const pairs = head * 10 + (head >> 8);
  const century = (pairs as u32) & 255;
  const ofCentury = ((pairs >> 16) as u32) & 255;
  const month = (((pairs >> 40) as u32) & 255) - 1;
  const day = (tail & 255) * 10 + (tail >> 8) - 1;
  if ((highBits & 0x8080808080808080) != 0 || month > 11) return NaN;
  const isLeapYear = !(select<u32>(ofCentury, century, ofCentury) & 3);
  const entry = DAYS_BEFORE_MONTH + 2 * (month + 13 * (isLeapYear as u32));
  const before = load<u16>(entry) as u32;
  if (day >= (load<u16>(entry, 2) as u32) - before) return NaN;
  const time = end - start == 10 ? 0 : timeOfDay(start + 10, end);
  if (!needed) return time;
  const year = century * 100 + ofCentury;
  const centuries = century + ((ofCentury != 0) as u32);
  const earlierLeapDays = ((year + 3) >> 2) - centuries + ((centuries + 3) >> 2);
  const days = ((365 * year + earlierLeapDays + before + day) as i64) - DAYS_BEFORE_1970;
  return ((days * DAY) as f64) + time;
}

/** Reads `T12:30`, or a space for the T, and then any of `:59`, `.123456`, and `Z` or `+01:00`. */
function timeOfDay(at: usize, end: usize): f64 {
  if ((load<u8>(at) != 84 && load<u8>(at) != 32) || !isHoursAndMinutes(at + 1, end)) return NaN;
  const hours = twoDigits(at + 1);
  const minutes = twoDigits(at + 4);
  if (hours > 23 || minutes > 59) return NaN;
  let time = ((hours * 60 + minutes) * 60000) as i32;
  at += 6;
  if (at + 3 <= end && load<u8>(at) == COLON) {
    if (nonDigits(at + 1) & 3 || twoDigits(at + 1) > 59) return NaN;
    time += 1000 * twoDigits(at + 1);
    at += 3;
    if (at < end && load<u8>(at) == POINT) {
      const count = min(ctz(nonDigits(++at) | 0x10000), (end - at) as i32);
      if (count == 0) return NaN;
      time += 100 * (load<u8>(at) & 15);
      if (count > 1) time += 10 * (load<u8>(at, 1) & 15);
      if (count > 2) time += load<u8>(at, 2) & 15;
      at += count;
    }
  }
  const sign = load<u8>(at);
  if (at == end || (at + 1 == end && sign == 90)) return time;
  if (sign != PLUS && sign != MINUS) return NaN;
  if (at + 6 != end || !isHoursAndMinutes(at + 1, end)) return NaN;
  const ahead = ((twoDigits(at + 1) * 60 + twoDigits(at + 4)) * 60000) as i32;
  return sign == PLUS ? time - ahead : time + ahead;
}

@inline
function isHoursAndMinutes(at: usize, end: usize): bool {
  return at + 5 <= end && (nonDigits(at) & 0b11111) == 0b00100 && load<u8>(at, 2) == COLON;
}
