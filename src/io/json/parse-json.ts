/** A double holds every integer with fewer digits than this. */
const DIGITS = 16;
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|NaN|-?Infinity/g;
const NOT_FINITE = /NaN|Infinity/;
const BEFORE_COLON = /\s*:/y;

const isDigit = (code: number): boolean => code >= 48 && code <= 57;

/**
 * `JSON.parse`, except that an integer that a number would round becomes a bigint, and that
 * NaN and Infinity, which Python writes and Spark reads, are accepted.
 */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (!NOT_FINITE.test(text)) throw error;
    // Marking turns tokens into strings, which must not mend a text that has other faults.
    JSON.parse(text.replace(TOKENS, (token) => (isSpecial(token) ? 'null' : token)));
    return parseMarked(text);
  }
  return mayHoldLongInteger(text) ? parseMarked(text) : value;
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

function isSpecial(token: string): boolean {
  if (token[0] === '"') return false;
  if (NOT_FINITE.test(token)) return true;
  if (!/^-?[1-9]\d{15,}$/.test(token) || Number.isSafeInteger(Number(token))) return false;
  return (BigInt(token) >= -(2n ** 63n) && BigInt(token) < 2n ** 64n) || !spellsDouble(token);
}

/** Writers spell a large double out, as PostgreSQL does 6.022e23, and a number keeps its digits. */
function spellsDouble(integer: string): boolean {
  const [mantissa] = Number(integer).toExponential().split('e');
  return mantissa.replace('.', '') === integer.replace(/(?<!0)0+$/, '');
}

/** Passes the special numbers through `JSON.parse` as strings, marking each with its kind. */
function parseMarked(text: string): unknown {
  const marked = text.replace(TOKENS, (token: string, at: number) => {
    if (token[0] !== '"') return isSpecial(token) ? `"n${token}"` : token;
    BEFORE_COLON.lastIndex = at + token.length;
    return BEFORE_COLON.test(text) ? token : `"s${token.slice(1)}`;
  });
  return unmark(JSON.parse(marked));
}

function unmark(value: unknown): unknown {
  if (typeof value === 'string') {
    const text = value.slice(1);
    return value[0] === 's' ? text : NOT_FINITE.test(text) ? Number(text) : BigInt(text);
  }
  if (typeof value === 'object' && value !== null) {
    const fields = value as Record<string, unknown>;
    for (const key of Object.keys(fields)) fields[key] = unmark(fields[key]);
  }
  return value;
}
