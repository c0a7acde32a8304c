// The records of the table workloads. Each is drawn by itself, so no column is in order.
import type { Random } from '../../src/task/random';
import { type Line, pool, text } from './draws';

type Lines = (random: Random, scale: number) => Line;
type Oddity = (line: string) => string;

const DAY = 86_400_000;

function oneOf<T>(random: Random, values: readonly T[]): T {
  return values[random.below(values.length)];
}

export const LINE_ITEM_HEADER =
  'orderkey,partkey,suppkey,quantity,price,discount,tax,returnflag,linestatus,' +
  'shipdate,commitdate,receiptdate,shipinstruct,shipmode,comment\n';

/** Like TPC-H's lineitem. No field needs quotes, so `split(',')` reads it too. */
export function lineItems(random: Random): Line {
  const days = Array.from({ length: 2600 }, (_, day) =>
    new Date(Date.UTC(1992, 0, 1) + day * DAY).toISOString().slice(0, 10),
  );
  const today = days.indexOf('1995-06-17');
  const word = pool(random, 2000, () => text(random, 3 + random.below(7)));
  return () => {
    const quantity = 1 + random.below(50);
    const shipped = 30 + random.below(2500);
    const received = shipped + 1 + random.below(30);
    return [
      1 + random.below(3_000_000),
      1 + random.below(100_000),
      1 + random.below(5000),
      quantity,
      ((quantity * (90_000 + random.below(110_000))) / 100).toFixed(2),
      (random.below(11) / 100).toFixed(2),
      (random.below(9) / 100).toFixed(2),
      received > today ? 'N' : oneOf(random, ['A', 'R']),
      shipped > today ? 'O' : 'F',
      days[shipped],
      days[shipped - 30 + random.below(60)],
      days[received],
      oneOf(random, ['DELIVER IN PERSON', 'COLLECT COD', 'NONE', 'TAKE BACK RETURN']),
      oneOf(random, ['AIR', 'FOB', 'MAIL', 'RAIL', 'REG AIR', 'SHIP', 'TRUCK']),
      Array.from({ length: 2 + random.below(4) }, word).join(' '),
    ].join();
  };
}

export function events(random: Random, scale: number): Line {
  const countries = 'AU BR CA CN DE ES FR GB IN IT JP KR MX NL PL SE TR US US US'.split(' ');
  const path = pool(
    random,
    5000,
    () => `/${text(random, 8)}/${text(random, 4 + random.below(16))}`,
  );
  const tag = pool(random, 50, () => text(random, 6));
  return (id) => {
    const visitor = random.below(100_000 * scale);
    return JSON.stringify({
      id,
      time: Date.UTC(2024, 4, 17) + random.below(DAY),
      type: oneOf(random, ['view', 'view', 'view', 'click', 'purchase']),
      visitor: {
        id: `v${(1e6 + visitor * 7).toString(36)}`,
        country: countries[visitor % countries.length],
        mobile: visitor % 3 === 0,
      },
      page: { path: path(), referrer: random.below(4) ? path() : null },
      cart: { items: random.below(6), total: random.below(50_000) / 100 },
      tags: Array.from({ length: random.below(3) }, tag),
    });
  };
}

export function oneInTen(lines: Lines, oddities: readonly Oddity[]): Lines {
  return (random, scale) => {
    const line = lines(random, scale);
    return (index) => (random.below(10) ? line(index) : oneOf(random, oddities)(line(index)));
  };
}

const withField =
  (index: number, change: (field: string) => string): Oddity =>
  (line) => {
    const fields = line.split(',');
    return fields.with(index, change(fields[index])).join();
  };

export const ODD_LOG_LINES: Oddity[] = [
  (line) => line.slice(0, 40),
  (line) => line.replace('GET /', 'GET /café/日本/'),
  (line) => line.replace(/"GET [^"]*"/, '"-"').replace(/ \d+ "http.*/, ' - "-" "-"'),
  () => '',
];

/** All are valid CSV, with valid values. */
export const ODD_LINE_ITEMS: Oddity[] = [
  withField(14, (comment) => `"${comment}, ""urgent"""`),
  withField(14, (comment) => `"${comment}\nsee über"`),
  withField(4, (price) => Number(price).toExponential()),
  withField(3, (quantity) => `"${quantity}"`),
  withField(5, () => ''),
];

/** All are valid JSON, with the fields that the jobs use. */
export const ODD_EVENTS: Oddity[] = [
  (line) => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(line)).reverse())),
  (line) => line.replaceAll('":', '": '),
  (line) => line.replace('"type"', '"debug":{"retries":[1,2]},"type"'),
  (line) => line.replace(/,"tags":.*/, '}'),
  (line) =>
    line.replace(/"country":"(.)/, (_, c) => `"country":"\\u00${c.charCodeAt().toString(16)}`),
];
