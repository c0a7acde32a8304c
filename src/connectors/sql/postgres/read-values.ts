// The driver's own parsers round some values, read others in the machine's time zone, and can be
// changed by any code in the process.
import type { Session } from '../dialect';
import { readJson } from '../json-nulls';
import { parseTimestamp } from '../values';

export type Parser = (text: string) => unknown;

const asText: Parser = (text) => text;
const asBytes: Parser = (text) => Buffer.from(text.slice(2), 'hex');
const numbersIn = (text: string): number[] => text.match(/[^(<,>)]+/g)!.map(Number);

/** One that is beyond a Date's range stays text. */
function asDate(text: string): unknown {
  if (text.endsWith('infinity')) return Number(text.replace('i', 'I'));
  const date = parseTimestamp(text);
  return Number.isNaN(date.getTime()) ? text : date;
}

function asPoint(text: string): unknown {
  const [x, y] = numbersIn(text);
  return { x, y };
}

function asCircle(text: string): unknown {
  const [x, y, radius] = numbersIn(text);
  return { x, y, radius };
}

/** By PostgreSQL's ids for its built-in types. Another type that is no array stays text. */
const TYPES: Record<string, [id: number, parse: Parser]> = {
  boolean: [16, (text) => text === 't'],
  bytea: [17, asBytes],
  bigint: [20, BigInt],
  smallint: [21, Number],
  integer: [23, Number],
  oid: [26, Number],
  real: [700, Number],
  double: [701, Number],
  json: [114, readJson],
  jsonb: [3802, readJson],
  date: [1082, asDate],
  timestamp: [1114, asDate],
  timestamptz: [1184, asDate],
  point: [600, asPoint],
  circle: [718, asCircle],
  text: [25, asText],
  char: [1042, asText],
  varchar: [1043, asText],
  numeric: [1700, asText],
  uuid: [2950, asText],
};
const PARSERS = new Map(Object.values(TYPES));

export const isTimestamp = (typeId: number): boolean =>
  typeId === TYPES.timestamp[0] || typeId === TYPES.timestamptz[0];

export const mayHoldJson = (typeId: number): boolean =>
  (PARSERS.get(typeId) ?? readJson) === readJson;

/** A domain's base type, or an array's element type with what separates the elements. */
const INNER_TYPE = `
  SELECT coalesce(element.oid, nullif(own.typbasetype, 0)), element.typdelim
  FROM pg_catalog.pg_type own
  LEFT JOIN pg_catalog.pg_type element ON element.oid = own.typelem AND element.typarray = own.oid
  WHERE own.oid = $1`;

/** Undefined where the text is the value. */
export async function parserFor(session: Session, typeId: number): Promise<Parser | undefined> {
  const known = PARSERS.get(typeId);
  if (known) return known === asText ? undefined : known;
  const [[inner, delimiter] = []] = await session.run(INNER_TYPE, [typeId]);
  if (!inner) return undefined;
  const parse = await parserFor(session, Number(inner));
  return delimiter ? (text) => parseArray(text, String(delimiter), parse ?? asText) : parse;
}

/** Reads `{{1,NULL},{"a \"b\"",c}}`. Bounds before it, as in `[0:1]={1,2}`, are dropped. */
function parseArray(text: string, delimiter: string, parse: Parser): unknown[] {
  let at = text.indexOf('{');
  const quoted = (): string => {
    const start = ++at;
    while (text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
    return text.slice(start, at++).replace(/\\(.)/gs, '$1');
  };
  const item = (): unknown => {
    if (text[at] === '{') return list();
    if (text[at] === '"') return parse(quoted());
    const start = at;
    while (text[at] !== delimiter && text[at] !== '}') at++;
    const word = text.slice(start, at);
    return word === 'NULL' ? null : parse(word);
  };
  const list = (): unknown[] => {
    const items: unknown[] = [];
    while (text[at++] !== '}') if (text[at] !== '}') items.push(item());
    return items;
  };
  return list();
}
