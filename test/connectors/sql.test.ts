import { deepStrictEqual } from 'node:assert';
import { expect, it } from 'vitest';
import { hideKnown } from '../../src/base/secrets';
import { databaseSource } from '../../src/connectors/sql/options';
import { isoText, parseTimestamp } from '../../src/connectors/sql/values';
import { Random } from '../../src/task/random';
import { errorOf, useContext } from '../support/context';

const sc = useContext();
const url = 'postgres://ann:hunter2@127.0.0.1/shop';

it.each([
  [{ table: 't' }, 'url must start with'],
  [{ url: 'oracle://ann:hunter2@127.0.0.1', table: 't' }, 'url must start with'],
  [{ url }, 'pass a table'],
  [{ url, table: 't', mode: 'overwrite' }, "one of 'append', 'upsert'"],
  [{ url, table: 't', mode: 'append', key: 'id' }, 'key is for an upsert'],
  [{ url, table: 't', key: 'id', ledger: 'l' }, 'ledger is for an append'],
  [{ url, table: 't', columns: [] }, 'columns must be'],
  [{ url, table: 't', ssl: { checkServerIdentity: () => {} } }, 'without functions'],
])('saveToDatabase refuses %j before it connects', (options, problem) => {
  const { code, message } = errorOf(() => sc.range(1).saveToDatabase(options as never)) as never;
  expect([code, message]).toEqual(['INVALID_ARGUMENT', expect.stringContaining(problem)]);
  expect(message).not.toContain('hunter2');
});

it.each([
  ['mysql://ann:h%40nter2@127.0.0.1/shop', 'h@nter2'],
  ['mysql://ann:h@n/t?er2@127.0.0.1/shop', 'h@n/t?er2'],
  ['jdbc:mariadb://127.0.0.1/shop?user=ann&password=h@nter2', 'h@nter2'],
  ['postgres://127.0.0.1/shop?sslpassword=h@nter2', 'h@nter2'],
])('keeps the password of %s out of names and errors', (given, password) => {
  const name = sc.database({ url: given, table: 'orders' }).dependencies[0].rdd.name;
  expect(name).toMatch(/^orders in \w+:\/\/127\.0\.0\.1\/shop$/);
  const { secrets } = databaseSource({ url: given, table: 'orders' });
  expect(hideKnown(`no "${password}".`, secrets!)).toBe('no "*********(redacted)".');
});

it('reads a timestamp as Date does, at any offset', () => {
  const random = new Random(18, 0);
  const upTo = (limit: number): number => Math.floor(random.next() * limit);
  const two = (limit: number): string => String(upTo(limit)).padStart(2, '0');
  for (let i = 0; i < 5000; i++) {
    const iso = new Date(Date.parse('0001-01-01T00:00Z') + upTo(3e14)).toISOString().slice(0, -1);
    const offset = `${upTo(2) ? '+' : '-'}${two(15)}:${two(60)}`;
    const text = iso.replace('T', ' ');
    expect(parseTimestamp(`${text}${two(100)}${offset}`)).toEqual(new Date(iso + offset));
    expect(parseTimestamp(text.replace(/\.000$|0{1,2}$/, ''))).toEqual(new Date(`${iso}Z`));
    expect(parseTimestamp(iso.slice(0, 10))).toEqual(new Date(iso.slice(0, 10)));
  }
});

it("keeps a time's microseconds out of sight, until the Date is changed", () => {
  const date = parseTimestamp('1969-12-31 23:59:59.99907');
  deepStrictEqual(date, new Date(-1));
  const [captured, shuffled] = sc
    .parallelize([date])
    .repartition(2)
    .flatMap((one) => [date, one])
    .collect();
  expect([captured, shuffled].map(isoText)).toEqual(Array(2).fill('1969-12-31T23:59:59.999070Z'));
  date.setUTCHours(0, 0, 0, 0);
  expect(isoText(date)).toBe('1969-12-31T00:00:00.000Z');
});

it.each([
  [{ a: [() => 1] }, 'holds a function'],
  [Promise.resolve(), 'holds a Promise'],
])('names a parameter that cannot be sent: %#', (parameter, problem) => {
  expect(() => sc.database({ url, query: 'q', params: [1, parameter] })).toThrow(
    `params[1] ${problem}`,
  );
});
