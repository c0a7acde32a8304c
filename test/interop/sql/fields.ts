// Reading only the fields that a job uses.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import type { DatabaseOptions } from 'spark-ts';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Settings } from '../../../src/config';
import { connectorCalls, readBlocking } from '../../../src/connectors/blocking';
import { endpointOf } from '../../../src/connectors/endpoint';
import { connector } from '../../../src/connectors/sql';
import { databaseSource } from '../../../src/connectors/sql/options';
import { allOf, directContext, only } from '../support/direct-connector';
import { withParameters, type SqlServer } from './servers';

type Asked = Omit<DatabaseOptions, 'url'> & { zone?: string };

export function fieldTests(server: () => SqlServer, isPostgres: boolean): void {
  /** What the server has sent, by way of a relay. */
  let sent: Buffer[] = [];
  const relay = createServer((client) => {
    const upstream = connect(server().port, '127.0.0.1').on('data', (data) => sent.push(data));
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });

  beforeAll(async () => {
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    // The index on n would serve a narrow select, and in the opposite order.
    const rows = Array.from(
      { length: 2000 },
      (_, id) =>
        `(${id}, ${2000 - id}, '${'padding'.repeat(50)}', '2024-01-01 10:00:00.000250', '{"a":${id}}')`,
    );
    await server().sql(`CREATE TABLE broad
        (id integer PRIMARY KEY, n bigint NOT NULL, pad text, at timestamp(6) NULL, doc json);
      CREATE INDEX broad_n ON broad (n); INSERT INTO broad VALUES ${rows};
      CREATE VIEW backwards AS SELECT * FROM broad ORDER BY id DESC`);
    await server().sql(isPostgres ? 'VACUUM ANALYZE broad' : 'ANALYZE TABLE broad');
  });
  afterAll(() => void relay.close());

  async function read({ zone = 'Z', ...options }: Asked, fields?: string[]) {
    const { port } = relay.address() as AddressInfo;
    const direct = withParameters(server().url, `sslmode=disable&timezone=${zone}`);
    const { spec } = databaseSource({
      url: direct.replace(`:${server().port}`, `:${port}`),
      ...options,
    });
    const context = directContext('mysql2');
    const records = [];
    sent = [];
    for (const split of await connector.plan(spec, context))
      records.push(...(await allOf(connector.read(spec, split, context, fields))));
    return { records, sentPadding: Buffer.concat(sent).includes('padding') };
  }

  const marker = isPostgres ? '$1' : '?';
  const choices = [['n'], [], ['doc', 'nothing', 'at', 'N'], ['n_2', 'id']];

  it.each<Asked>([
    { table: 'broad' },
    { table: 'broad', zone: 'America/New_York' },
    { table: 'broad', partitionColumn: 'n', numPartitions: 3 },
    { query: `SELECT * FROM broad WHERE n > ${marker} -- the end`, params: [5] },
    { query: 'SELECT n, pad, id AS n, doc FROM broad;' },
    { query: 'SELECT n, pad, id FROM broad', partitionColumn: 'id', numPartitions: 2 },
    { query: 'SELECT a.n, b.n, a.pad FROM broad a JOIN broad b ON b.id = a.n' },
  ])('fetches only the fields in use, in the same order: %j', async (asked) => {
    const whole = await read(asked);
    expect(whole.sentPadding).toBe(true);
    for (const fields of choices) {
      const records = only(fields, whole.records);
      expect(await read(asked, fields), `${fields}`).toEqual({ records, sentPadding: false });
    }
  });

  it.each<Asked>([
    { table: 'backwards' },
    { query: 'SELECT * FROM backwards WHERE id > 10' },
    { query: 'SELECT * FROM broad WHERE id > 10 ORDER BY id DESC' },
    { query: 'SELECT * FROM broad ORDER BY n % 3', partitionColumn: 'id', numPartitions: 2 },
    { query: 'SELECT n, pad FROM broad LIMIT 7' },
    { query: 'SELECT DISTINCT n % 5 AS n, id % 3 AS id FROM broad' },
    { query: 'SELECT n % 5 AS n, max(pad) AS pad FROM broad GROUP BY 1' },
    { query: 'SELECT n, pad FROM broad UNION ALL SELECT id, pad FROM broad' },
    { query: 'WITH whole AS (SELECT n, pad FROM broad) SELECT * FROM whole' },
    {
      query: `SELECT n, ${Array.from({ length: 250 }, (_, i) => `id AS c${i}`)} FROM broad WHERE id < 9`,
    },
    {
      query: isPostgres ? 'SELECT generate_series(1, 3) AS id, 1 AS n' : 'SHOW COLUMNS FROM broad',
    },
  ])('gives the same rows where it may fetch more: %#', async (asked) => {
    const whole = await read(asked);
    expect(whole.records.length).toBeGreaterThan(2);
    for (const fields of choices.slice(0, 2)) {
      const { records } = await read(asked, fields);
      expect(only(fields, records), `${fields}`).toEqual(only(fields, whole.records));
    }
  });

  it('takes the fields to the I/O thread', async () => {
    const source = endpointOf(databaseSource({ url: server().url, table: 'broad' }), 'database');
    const settings = new Settings([]);
    for (const [fields, first] of [
      [['n'], { n: 2000n }],
      [[], {}],
    ] as const) {
      const { batches, close } = readBlocking(source, {}, settings, fields);
      const records = [...batches].flat();
      close();
      expect([records.length, records[0]]).toEqual([2000, first]);
    }
    await connectorCalls(settings).closeConnections().settled();
  });

  it('would get another order from a plain narrow select', async () => {
    const first = async (query: string) => (await read({ query })).records[0].n;
    expect([await first('SELECT n FROM broad'), await first('SELECT * FROM broad')]).toEqual([
      1n,
      2000n,
    ]);
  });

  it.each([
    'SELECT n, missing FROM broad',
    'SELECT n FROM FROM',
    'SELECT n, 9223372036854775807 + n AS unused FROM broad',
    'SELECT n, (SELECT id FROM broad b WHERE b.id > a.id) AS unused FROM broad a',
  ])('fails in the same way on %s', async (query) => {
    const failure = (fields?: string[]) =>
      read({ query }, fields).then(
        () => 'none',
        (e) => e,
      );
    const whole = await failure();
    expect(whole).toBeInstanceOf(Error);
    expect(String(await failure(['n']))).toBe(String(whole));
  });
}
