// The parts of a time in UTC. Asking a new Date for one takes several times as long.

const DAY = 86_400_000;
/** Years are taken to start on 1 March, so that a leap day is the last of its year. */
const DAYS_BEFORE_1970 = 719_468;
const DAYS_IN_400_YEARS = 146_097;

/** The year times 512, plus the month times 32, plus the day. NaN stays NaN. */
function packedDate(time: number): number {
  const days = Math.floor(time / DAY) + DAYS_BEFORE_1970;
  const era = Math.floor(days / DAYS_IN_400_YEARS);
  const dayOfEra = (days - era * DAYS_IN_400_YEARS) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const year = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * year + (year >> 2) - ((year / 100) | 0));
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  const month = sinceMarch < 10 ? sinceMarch + 2 : sinceMarch - 10 + 16;
  return (era * 400 + year) * 512 + month * 32 + day;
}

const modulo = (value: number, size: number): number => value - Math.floor(value / size) * size;
const counter =
  (unit: number, size: number, offset = 0) =>
  (time: number): number =>
    modulo(Math.floor(time / unit) + offset, size);

export const UTC_PARTS: Record<string, (time: number) => number> = {
  FullYear: (time) => Math.floor(packedDate(time) / 512),
  Month: (time) => modulo(Math.floor(packedDate(time) / 32), 16),
  Date: (time) => modulo(packedDate(time), 32),
  Day: counter(DAY, 7, 4),
  Hours: counter(3_600_000, 24),
  Minutes: counter(60_000, 60),
  Seconds: counter(1000, 60),
  Milliseconds: counter(1, 1000),
};
