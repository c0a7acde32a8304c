import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { auth, Client, types } from 'cassandra-driver';
import type { CassandraTableOptions, SaveCassandraOptions, SparkContext } from 'spark-ts';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { connector } from '../../src/connectors/cassandra';
import { cassandraSource } from '../../src/connectors/cassandra/options';
import { fineDate } from '../../src/connectors/microseconds';
import { scratch } from '../io/harness';
import { errorOf, newContext, useContext } from '../support/context';
import { quickSettings } from './apache/cluster';
import { startCassandra, type Cassandra } from './cassandra/server';
import { USER_TYPE, VALUES } from './cassandra/values';
import { freePort } from './io/servers';
import { allOf, directContext, only } from './support/direct-connector';
import { installSpark } from './support/spark';

const ROWS = 20_000;
const { file } = scratch();
let server: Cassandra;
let client: Client;

const cql = async (...statements: string[]) => {
  let rows: types.Row[] = [];
  for (const statement of statements) ({ rows } = await client.execute(statement));
  return rows?.map((row) => ({ ...row }));
};

beforeAll(async () => {
  server = await startCassandra();
  client = new Client({ ...server.connection, socketOptions: { readTimeout: 0 } });
  await cql(
    "CREATE KEYSPACE shop WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}",
    'USE shop',
    'CREATE TABLE events (day int, kind text, id int, note text, PRIMARY KEY ((day, kind), id))',
    'CREATE TABLE notes (id int PRIMARY KEY, note text, tags list<int>) WITH default_time_to_live = 5000',
  );
});

afterAll(async () => {
  await client?.shutdown();
  await server?.stop();
});

function shopIn(sc: SparkContext) {
  const read = (table: string, options?: CassandraTableOptions) =>
    sc.cassandraTable('shop', table, { ...server.connection, ...options });
  const save = (table: string, rows: unknown[], options?: SaveCassandraOptions) =>
    sc.parallelize(rows, 1).saveToCassandra('shop', table, { ...server.connection, ...options });
  const saveEvents = () =>
    sc
      .range(0, ROWS, 1, 4)
      .map((id) => ({ day: id % 500, kind: id % 2 ? 'odd' : 'even', id, note: `note ${id}` }))
      .saveToCassandra('shop', 'events', server.connection);
  return { read, save, saveEvents };
}

const allIds = Array.from({ length: ROWS }, (_, id) => id);
const sortedIds = (rows: Record<string, unknown>[]) =>
  rows.map(({ id }) => id as number).sort((a, b) => a - b);

describe('on the embedded engine', () => {
  const sc = useContext();
  const { read, save, saveEvents } = shopIn(sc);
  beforeAll(saveEvents);

  it.each([{}, { numPartitions: 1 }, { numPartitions: 37, fetchSize: 100 }])(
    'reads each saved row once: %j',
    (options) => {
      const parts = read('events', options).glom().collect();
      expect(parts.filter((part) => part.length > 0)).toHaveLength(options.numPartitions ?? 2);
      expect(sortedIds(parts.flat())).toEqual(allIds);
    },
  );

  it('streams into a partition function, stops early, and prefers replicas', async () => {
    const events = read('events');
    expect(events.mapPartitions((rows) => [rows.toArray().length]).sum()).toBe(ROWS);
    expect(events.take(3)).toHaveLength(3);
    expect(events.preferredLocations(0)).toContain('127.0.0.1');
    expect(await cql('SELECT count(*) FROM events')).toEqual([{ count: types.Long.fromInt(ROWS) }]);
  });

  it.each<[string, unknown[], (id: number) => boolean]>([
    ['day = ? AND kind = ?', [7, 'odd'], (id) => id % 500 === 7],
    [
      'day IN ? AND kind = ? AND id < ?',
      [[1, 3], 'odd', 600n],
      (id) => [1, 3, 501, 503].includes(id),
    ],
    ['day = ?', [8], (id) => id % 500 === 8],
    ['id >= 19990 ALLOW FILTERING', [], (id) => id >= 19_990],
    ['note = ? -- a comment', ['note 5'], (id) => id === 5],
    ['note = ?', ["' OR ''='"], () => false],
  ])('filters by %s', (where, params, wanted) => {
    const rows = read('events', { select: ['id'], where, params, numPartitions: 5 }).collect();
    expect(sortedIds(rows)).toEqual(allIds.filter(wanted));
    expect(rows.flatMap(Object.keys)).toEqual(rows.map(() => 'id'));
  });

  it('gives every type a value that is a key, and saves it back unchanged', async () => {
    const kinds = Object.keys(VALUES);
    const columns = `(id int PRIMARY KEY, ${kinds.map((type, i) => `c${i} ${type}`).join()})`;
    await cql(
      `CREATE TYPE ${USER_TYPE}`,
      `CREATE TABLE kinds ${columns}`,
      `CREATE TABLE copies ${columns}`,
    );
    const cases = kinds.flatMap((type, i) =>
      Object.entries(VALUES[type]).map(([literal, value]) => ({ column: `c${i}`, literal, value })),
    );
    await cql(
      ...cases.map((c, id) => `INSERT INTO kinds (id, ${c.column}) VALUES (${id}, ${c.literal})`),
    );
    const nulls = Object.fromEntries(kinds.map((_, i) => [`c${i}`, null]));
    const expected = cases.map(({ column, value }, id) => ({ ...nulls, id, [column]: value }));
    const sorted = (table: string) =>
      read(table)
        .sortBy((row) => row.id)
        .collect();
    expect(sorted('kinds')).toStrictEqual(expected);

    read('kinds').repartition(3).saveToCassandra('shop', 'copies', server.connection);
    expect(sorted('copies')).toStrictEqual(expected);
    // The server's own view. It cannot write a short tuple as JSON.
    const printable = kinds.flatMap((type, i) => (type.startsWith('tuple') ? [] : `c${i}`));
    const asJson = (table: string) => cql(`SELECT JSON ${printable.join()} FROM ${table}`);
    expect(await asJson('copies')).toEqual(await asJson('kinds'));

    const cells = (table: string) =>
      read(table).flatMap((row) =>
        Object.values(row)
          .filter((value) => value !== null)
          .map((value) => [[row.id, value], table] as const),
      );
    const groups = cells('kinds').union(cells('copies')).groupByKey(3).values().collect();
    expect(groups.filter((tables) => new Set(tables).size !== 2)).toEqual([]);
    expect(groups.length).toBeGreaterThan(cases.length);

    const viaThread = read('kinds').mapPartitions((rows) => rows);
    expect(viaThread.sortBy((row) => row.id).collect()).toStrictEqual(expected);

    const column = (type: string) => `c${kinds.indexOf(type)}`;
    const found = (type: string, value: unknown) =>
      read('kinds', { select: ['id'], where: `${column(type)} = ?`, params: [value] }).count();
    const uuid = Object.keys(VALUES.uuid)[0];
    expect(found('uuid', types.Uuid.fromString(uuid))).toBe(1);
    expect(found('date', new Date('2024-02-29'))).toBe(1);
    expect(found('blob', Buffer.of(0, 255))).toBe(1);
    expect(found('bigint', types.Long.MIN_VALUE)).toBe(1);

    const [timeuuid, tuple, duration] = ['timeuuid', 'tuple<int, text, decimal>', 'duration'].map(
      column,
    );
    const made = sc.parallelize([-1]).map((id) => ({
      id,
      [timeuuid]: types.TimeUuid.min(new Date(0), 0),
      [tuple]: new types.Tuple(1, 'a', types.BigDecimal.fromString('2.50')),
      [duration]: '1h30m',
    }));
    made.saveToCassandra('shop', 'copies', server.connection);
    expect(read('copies', { where: 'id = -1' }).first()).toMatchObject({
      [timeuuid]: types.TimeUuid.min(new Date(0), 0).toString(),
      [tuple]: [1, 'a', '2.50'],
      [duration]: { months: 0, days: 0, nanoseconds: 5_400_000_000_000n },
    });
  });

  it('quotes names, and saves back a partition that has only static values', async () => {
    await cql(
      'CREATE TABLE "Odd" ("a ""b; --" int, "select" int, "__proto__" text STATIC, "__columns" int, PRIMARY KEY ("a ""b; --", "select"))',
    );
    const row = (...values: unknown[]) =>
      Object.fromEntries(
        ['a "b; --', 'select', '__proto__', '__columns'].map((name, i) => [name, values[i]]),
      );
    const rows = [row(1, 2, 'x', 3), row(2, null, 'y', null)];
    save('Odd', rows);
    const back = read('Odd').sortBy((found) => found['a "b; --']);
    expect(back.collect().map(Object.entries)).toEqual(rows.map(Object.entries));
  });

  it('lets the later of two rows win, deletes on null, and keeps what a row leaves out', async () => {
    const versions = Array.from({ length: 500 }, (_, n) => ({
      id: 1,
      note: `${999 - n}`,
      tags: [n],
    }));
    save('notes', [...versions, { id: 2, note: 'a', tags: [1] }, { id: 2, tags: null }]);
    expect(await cql('SELECT * FROM notes WHERE id IN (1, 2)')).toEqual([
      { id: 1, note: '500', tags: [499] },
      { id: 2, note: 'a', tags: null },
    ]);
  });

  it("applies a TTL, or else the table's, and a consistency level", async () => {
    save('notes', [{ id: 10, note: '' }]);
    save('notes', [{ id: 11, note: '', other: 1 }], { ttl: 2000, columns: ['note', 'id'] });
    save('notes', [{ id: 12, note: '' }], { ttl: 0, consistency: 'ALL' });
    const rows = await cql('SELECT ttl(note) AS left FROM notes WHERE id IN (10, 11, 12)');
    expect(rows.map(({ left }) => left && Math.ceil(left / 1000))).toEqual([5, 2, null]);
    expect(() => save('notes', [{ id: 13 }], { consistency: 'serial' })).toThrow(
      /SERIAL|conditional/,
    );
  });

  it('sets counters, so that a second save changes nothing', async () => {
    await cql('CREATE TABLE hits (page text PRIMARY KEY, views counter, likes counter)');
    const rows = [
      { page: 'a', likes: 0n, views: 2n ** 62n },
      { page: 'b', likes: null, views: -3n },
    ];
    save('hits', [{ page: 'a', views: 1 }, { page: 'a', views: 9 }, ...rows]);
    read('hits').saveToCassandra('shop', 'hits', server.connection);
    expect(
      read('hits')
        .sortBy((row) => row.page)
        .collect(),
    ).toEqual(rows);
  });

  it('sends large rows one by one, and refuses a timestamp that it would lose', async () => {
    await cql('CREATE TABLE files (id int PRIMARY KEY, bytes blob, seen list<timestamp>)');
    sc.range(0, 40, 1, 2)
      .map((id) => ({ id, bytes: Buffer.alloc(200_000, id), seen: [2n ** 62n] }))
      .saveToCassandra('shop', 'files', server.connection);
    const whole = read('files', { select: ['id', 'bytes'] }).filter(({ id, bytes }) =>
      Buffer.alloc(200_000, id as number).equals(bytes as Buffer),
    );
    expect(whole.count()).toBe(40);
    expect(() => read('files').collect()).toThrow('a timestamp inside column "seen" is beyond');
  });

  it('refuses keys that would become one', async () => {
    await cql(
      'CREATE TABLE zeros (at timestamp PRIMARY KEY, plain map<double, int>, nested map<frozen<list<float>>, int>)',
      'INSERT INTO zeros (at, plain, nested) VALUES (0, {0.0: 1, -0.0: 2}, {[0.0]: 1, [-0.0]: 2})',
    );
    for (const column of ['plain', 'nested']) {
      expect(() => read('zeros', { select: [column] }).collect()).toThrow(
        `a map in column "${column}" has keys that a Map takes as one`,
      );
    }
    expect(() => save('zeros', [{ at: fineDate(0, 250) }])).toThrow('was read with microseconds');
  });

  it('reads a virtual table', async () => {
    const settings = (options?: CassandraTableOptions) =>
      sc.cassandraTable('system_views', 'settings', { ...server.connection, ...options }).collect();
    const expected = await cql('SELECT * FROM system_views.settings');
    expect(expected.length).toBeGreaterThan(100);
    expect(settings({ numPartitions: 3 })).toEqual(expected);
    expect(settings({ where: 'name = ?', params: ['cluster_name'] })).toEqual([
      { name: 'cluster_name', value: 'test' },
    ]);
  });

  it('fetches only the fields in use, and gives the same rows', async () => {
    await cql(
      'CREATE TABLE shelves (id int, place int, label text STATIC, note text, n int, PRIMARY KEY (id, place))',
      "INSERT INTO shelves (id, label) VALUES (1, 'only static')",
      "UPDATE shelves SET note = 'no n' WHERE id = 2 AND place = 1",
      "INSERT INTO shelves (id, place, label, n) VALUES (3, 1, 'a', 5)",
      'INSERT INTO shelves (id, place) VALUES (3, 2)',
    );
    const context = directContext('cassandra-driver');
    const scan = async (table: string, options: CassandraTableOptions, fields?: string[]) => {
      const { spec } = cassandraSource('shop', table, { ...server.connection, ...options }, 1);
      const [split] = await connector.plan(spec, context);
      return allOf(connector.read(spec, split, context, fields));
    };
    for (const options of [{}, { where: 'place > 0' }, { select: ['n', 'note'] }]) {
      const whole = await scan('shelves', options);
      expect(whole.length).toBeGreaterThan(2);
      for (const fields of [[], ['n'], ['label'], ['id', 'nothing']])
        expect(await scan('shelves', options, fields)).toEqual(only(fields, whole));
    }

    expect(await scan('events', { where: 'id = 7 /* narrow */' }, ['note'])).toEqual([
      { note: 'note 7' },
    ]);
    expect(await scan('events', { where: 'id = 7 /* empty */' }, [])).toEqual([{}]);
    const asked = await cql('SELECT query_string FROM system.prepared_statements');
    expect(asked.map((row) => row.query_string)).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^SELECT "note" FROM .* narrow /),
        expect.stringMatching(/^SELECT "day" FROM .* empty /),
      ]),
    );
  });

  it('sees the new types of a table that was replaced', async () => {
    for (const [type, value] of [
      ['int', 3],
      ['float', 1.5],
    ] as const) {
      await cql(
        'DROP TABLE IF EXISTS shifty',
        `CREATE TABLE shifty (id int PRIMARY KEY, v ${type})`,
      );
      sc.parallelize([0, 1, 2, 3], 4)
        .map((id) => ({ id, v: value }))
        .saveToCassandra('shop', 'shifty', server.connection);
      const found = read('shifty', { where: 'v = ?', params: [value] });
      expect(found.map(({ v }) => v).collect()).toEqual([value, value, value, value]);
    }
  });

  it('names the row that does not fit, or that the server rejects', async () => {
    expect(() => save('notes', [{ id: 20, tags: [1.5] }])).toThrow(
      /row with id = 20 .* an item of column "tags" \(int\) takes a whole number .* not 1\.5/,
    );
    expect(() => save('notes', [{ id: 20, Note: '' }])).toThrow('has no column "Note"');
    expect(() => save('notes', [{ note: '' }])).toThrow('no value for "id"');
    expect(() => save('notes', [[20, '']])).toThrow('a record is an array');
    const words = ['a', '', 'b'].map((word) => ({ word }));
    await cql('CREATE TABLE words (word text PRIMARY KEY)');
    expect(() => save('words', words)).toThrow(/row with word = "" .*Key may not be empty/);
    const huge = { day: -1, kind: 'k'.repeat(70_000), id: -1 };
    expect(() => save('events', [huge])).toThrow(/row with day = -1, .*too long/);
  });

  it('explains what is wrong with a table, a column or a condition', () => {
    const failure = (options: CassandraTableOptions, table = 'events') =>
      (errorOf(() => read(table, options).count()) as Error).message;
    expect(failure({}, 'Events')).toMatch(/no table "Events".*exact case/);
    expect(failure({ select: ['nope'] })).toContain('has no column "nope"');
    expect(failure({ where: 'id = ?' })).toContain('where needs 1 value(s), and params has 0');
    expect(failure({ where: 'id = ?', params: [0.5] })).toContain('params[0] (int) takes');
    expect(failure({ where: 'id > 0 LIMIT 5' })).toMatch(/mismatched input|no viable/);
    expect(failure({ localDataCenter: 'mars' })).toContain('datacenter1');
    expect(() => save('nope', [])).toThrow('there is no table "nope"');
  });

  it('passes TLS and logins through, and shows no password', async () => {
    const sslOptions = { ca: [Buffer.from(server.certificate)], rejectUnauthorized: true };
    const authProvider = new auth.PlainTextAuthProvider('cassandra', 'cassandra');
    const secure = { sslOptions, authProvider, credentials: undefined };
    save('notes', [{ id: 30 }], secure);
    expect(read('notes', { ...secure, where: 'id = 30' }).count()).toBe(1);
    expect(() => read('notes', { sslOptions: { rejectUnauthorized: true } }).count()).toThrow(
      /self.signed certificate/,
    );

    const wrong = read('notes', { credentials: { username: 'cassandra', password: 'hunter2' } });
    const error = errorOf(() => wrong.count()) as Error;
    expect(error.message).toMatch(/Cannot read from cassandra:\/\/127.*incorrect/);
    expect(JSON.stringify([error, error.stack, String(wrong)])).not.toContain('hunter2');
    const contactPoints = [`127.0.0.1:${await freePort()}`];
    expect(() => save('notes', [], { contactPoints })).toThrow(/Cannot write to .*ECONNREFUSED/);
  });

  it('keeps one client in each executor', async () => {
    const applicationName = 'counted';
    read('events', { applicationName, numPartitions: 30 }).count();
    await vi.waitFor(async () => {
      const clients = await cql('SELECT client_options FROM system_views.clients');
      const ours = clients.filter(
        (row) => row.client_options?.APPLICATION_NAME === applicationName,
      );
      expect(new Set(ours.map((row) => row.client_options.CLIENT_ID)).size).toBeOneOf([1, 2]);
    }, 10_000);
  });

  it('runs the example', () => {
    const env = {
      ...process.env,
      CASSANDRA_HOST: server.connection.contactPoints[0],
      CASSANDRA_USER: 'cassandra',
      CASSANDRA_PASSWORD: 'cassandra',
    };
    const args = ['--master', 'local[2]', 'examples/cassandra-word-count.ts', file('b a B\nc b a')];
    expect(execFileSync('bin/spark-submit', args, { env, encoding: 'utf8' })).toBe('b: 3\na: 2\n');
  });
});

describe('on Spark', () => {
  it('saves and reads from executor JVMs', async () => {
    for (const [name, value] of Object.entries((await installSpark()).env)) vi.stubEnv(name, value);
    const sc = newContext({ ...quickSettings, 'spark.master': 'local-cluster[1,2,1024]' });
    onTestFinished(() => sc.stop());
    const { read, saveEvents } = shopIn(sc);
    await cql('TRUNCATE events');
    saveEvents();
    expect(sortedIds(read('events').collect())).toEqual(allIds);
    const chosen = read('events', { where: 'id < ?', params: [10n] });
    expect(chosen.mapPartitions((rows) => [rows.toArray().length]).sum()).toBe(10);
  });
});

describe('when the server stops in mid-job', () => {
  it('fails if it stays away, and goes on if it returns', async () => {
    /** Copies the events. A task holds at an early row until the server has stopped. */
    const copyAround = async (sc: SparkContext, table: string) => {
      const [reached, halted] = ['reached', 'halted'].map((name) => `${file('')}.${name}`);
      const copying = shopIn(sc)
        .read('events', { numPartitions: 1, fetchSize: 100 })
        .map((row) => {
          if (Number(row.id) % 1000 > 0) return row;
          writeFileSync(reached, '');
          while (!existsSync(halted))
            Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
          return row;
        })
        .async.saveToCassandra('shop', table, server.connection);
      await vi.waitFor(() => expect(existsSync(reached)).toBe(true), 120_000);
      await server.halt();
      writeFileSync(halted, '');
      return { copying };
    };

    await cql('CREATE TABLE again (id int PRIMARY KEY, day int, kind text, note text)');
    const patient = newContext({ 'spark.files.timeout': '10min', 'spark.task.maxFailures': '1' });
    onTestFinished(() => patient.stop());
    shopIn(patient).saveEvents();
    const { copying } = await copyAround(patient, 'again');
    await server.resume();
    await copying;
    expect(sortedIds(shopIn(patient).read('again').collect())).toEqual(allIds);
    patient.stop();

    const hasty = newContext({ 'spark.files.timeout': '1s', 'spark.task.maxFailures': '1' });
    onTestFinished(() => hasty.stop());
    await expect((await copyAround(hasty, 'again')).copying).rejects.toThrow(
      /Cannot (read from|write to) cassandra:.*spark\.files\.timeout/,
    );
  });
});
