/** A double holds every integer with fewer digits than this. */
const DIGITS = 16;
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const isDigit = (code: number): boolean => code >= 48 && code <= 57;

/** `JSON.parse`, except that a 64-bit integer that a number would round becomes a bigint. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  return mayHoldLongInteger(text) ? (withBigInts(text) ?? value) : value;
}

/** Looks at every sixteenth character, since a long enough run of digits must cover one. */
function mayHoldLongInteger(text: string): boolean {
  for (let i = DIGITS - 1; i < text.length; i += DIGITS) {
    if (!isDigit(text.charCodeAt(i))) continue;
    let start = i;
    while (start > 0 && isDigit(text.charCodeAt(start - 1))) start--;
    while (i < text.length && isDigit(text.charCodeAt(i))) i++;
    if (i - start >= DIGITS && !/["\w.]/.test(text.charAt(start - 1))) return true;
  }
  return false;
}

/** Parses the text again with those integers as marked strings. Undefined if it has none. */
function withBigInts(text: string): unknown {
  let mark = 'bigint:';
  const plain = JSON.stringify(JSON.parse(text));
  while (plain.includes(mark)) mark += ':';
  const marked = text.replace(TOKENS, (token) => {
    if (!/^-?\d{16,20}$/.test(token) || Number.isSafeInteger(Number(token))) return token;
    const value = BigInt(token);
    return value >= -(2n ** 63n) && value < 2n ** 64n ? `"${mark}${token}"` : token;
  });
  const restore = (value: unknown): unknown => {
    if (typeof value === 'string') {
      return value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value;
    }
    if (typeof value === 'object' && value !== null) {
      const fields = value as Record<string, unknown>;
      for (const key of Object.keys(fields)) fields[key] = restore(fields[key]);
    }
    return value;
  };
  return marked === text ? undefined : restore(JSON.parse(marked));
}
