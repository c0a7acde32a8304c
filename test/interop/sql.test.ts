import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { TaskContext, type DatabaseOptions } from 'spark-ts';
import { explained } from '../optimizer/support';
import { newContext, useContext } from '../support/context';
import { journal } from '../support/journal';
import { quickSettings } from './apache/cluster';
import { commonTests } from './sql/both';
import { mariadb, postgres, withParameters, type SqlServer } from './sql/servers';
import { installSpark } from './support/spark';

let pg: SqlServer;
let my: SqlServer;

beforeAll(async () => {
  // No result may depend on the zone of the driver or the executors.
  vi.stubEnv('TZ', 'Asia/Tokyo');
  [pg, my] = await Promise.all([postgres(), mariadb()]);
});
afterAll(() => Promise.all([pg?.stop(), my?.stop()]));

/** Every half hour around the night on which New York's clocks went back. */
const autumn = Array.from({ length: 12 }, (_, id) => ({
  id,
  at: new Date(Date.UTC(2024, 10, 3, 3, 30 * id, 0, 250)),
}));

describe('on the embedded engine', () => {
  const sc = useContext({ 'spark.master': 'local[2,2]', 'spark.files.maxAttempts': '2' });
  const readerOf = (url: () => string) => (query: string, more?: Partial<DatabaseOptions>) =>
    sc.database({ url: url(), query, ...more }).collect();

  describe('PostgreSQL', () => {
    const read = readerOf(() => pg.url);

    it("runs a query in the database's time zone, or in the URL's", async () => {
      await pg.sql('CREATE DATABASE york');
      await pg.sql("ALTER DATABASE york SET TimeZone = 'America/New_York'");
      const url = pg.url.replace(/postgres$/, 'york');
      const query = `SELECT at, at::date AS day FROM (SELECT timestamptz '2024-03-02 01:00Z' AS at) t
        WHERE at::date = '2024-03-01'`;
      const found = [{ at: new Date('2024-03-02T01:00Z'), day: new Date('2024-03-01Z') }];
      expect(read(query, { url })).toEqual(found);
      expect(read(query)).toEqual([]);
      for (const zone of ['options=-c%20TimeZone%3DAmerica/Denver', 'timezone=America/Denver'])
        expect(read(query, { url: `${pg.url}?${zone}` })).toEqual(found);
      expect(read(query, { url: `${url}?options=-c TimeZone=UTC` })).toEqual([]);
    });

    it('explains which columns are fetched', () => {
      const query = `SELECT 1 AS id, '{"a":2}'::json AS doc, 3 AS other`;
      const rows = sc.database<{ id: number; doc: { a: number } }>({ url: pg.url, query });
      expect(explained(rows.map(({ id, doc }) => id + doc.a))).toContain('Columns read: id, doc\n');
    });

    it('writes, binds and splits by times in any zone', async () => {
      await pg.sql('CREATE TABLE times (id integer, at timestamptz, clock timestamp)');
      const url = `${pg.url}?timezone=America/New_York`;
      const rows = autumn.map((row) => ({ ...row, clock: row.at }));
      sc.parallelize(rows, 1).saveToDatabase({ url, table: 'times' });
      for (const column of ['at', 'clock']) {
        const parts = sc.database({
          url,
          table: 'times',
          partitionColumn: column,
          numPartitions: 4,
        });
        expect(parts.glom().collect()).toEqual([0, 3, 6, 9].map((i) => rows.slice(i, i + 3)));
        const query = `SELECT id FROM times WHERE ${column} = $1 AND ${column} = any($2) AND ${column} = any($3)`;
        const { at } = rows[6];
        expect(read(query, { url, params: [at, [null, at], [[at]]] })).toEqual([{ id: 6 }]);
      }
    });

    it('reads back what it wrote, by COPY and by INSERT', async () => {
      const values = {
        json: [{ n: 1234567890123456789n, s: 'a"\\' }, 'text', [1, null]],
        jsonb: [{ n: [-1234567890123456789n] }],
        'name[]': [['a', 'b c']],
        'bit(2)[]': [['10', null]],
        'int4range[]': [['[1,3)', 'empty']],
        'box[]': [['(1,1),(0,0)', '(3,3),(2,2)']],
        'circle[]': [[{ x: 1, y: 2, radius: 3 }]],
        'mood[]': [[['glad'], ['so "so"']]],
        'big[]': [[2n ** 62n]],
        'pair[]': [['(1,"a b")']],
        'list[]': [[[1, 2], [3], []]],
        list: [[4]],
        int2vector: ['1 2'],
        'jsonb[]': [[{ n: 1234567890123456789n }, [1], null]],
        bytea: [Buffer.from([0, 92, 255]), Buffer.alloc(0)],
        'bytea[]': [[Buffer.from([1]), null]],
        'text[]': [
          [
            ['NULL', null],
            ['a"\\{', ''],
          ],
          [],
        ],
        'bigint[]': [[-(2n ** 63n)]],
        'numeric[]': [['0.10', '123456789012345678901234567890']],
        float8: [0.1 + 0.2, -Infinity, NaN, -0],
        'real[]': [[-0]],
        date: ['5874897-12-31'],
        timestamp: ['294276-12-31 23:59:59'],
        boolean: [true, false],
        point: [{ x: 1.5, y: -2 }],
        timestamptz: ['0044-03-15', '-000043-03-15', '+012000-01-01', '1850-01-01'].map(
          (day) => new Date(`${day}T01:02:03.004Z`),
        ),
        'date[]': [[new Date('2024-02-29Z'), Infinity]],
      };
      await pg.sql(`CREATE TYPE mood AS ENUM ('glad', 'so "so"'); CREATE DOMAIN big AS bigint;
        CREATE TYPE pair AS (n integer, s text); CREATE DOMAIN list AS integer[]`);
      const cases = Object.entries(values).flatMap(([type, list]) => list.map((v) => [type, v]));
      const row = { id: 0, ...Object.fromEntries(cases.map(([, value], i) => [`c${i}`, value])) };
      await pg.sql(
        `CREATE TABLE kinds (id integer PRIMARY KEY, ${cases.map(([t], i) => `c${i} ${t}`)})`,
      );
      const spelling = '-c DateStyle=German -c bytea_output=escape -c extra_float_digits=-5';
      const url = `${pg.url}?timezone=America/New_York&options=${encodeURIComponent(spelling)}`;
      const at = { url, table: 'kinds' };
      sc.parallelize([row]).saveToDatabase(at);
      sc.parallelize([{ ...row, id: 1 }]).saveToDatabase({ ...at, mode: 'upsert' });
      const rows = sc.database(at);
      expect(rows.collect()).toEqual([row, { ...row, id: 1 }]);
      expect(rows.mapPartitions((all) => all).collect()).toEqual([row, { ...row, id: 1 }]);
    });

    it('binds bigints, bytes and sets, wherever they are', () => {
      const params = [{ n: 2n ** 62n }, Buffer.from([1]), new Set([2n ** 62n]), [Buffer.from([2])]];
      const [row] = read('SELECT $1::jsonb a, $2::bytea b, $3::bigint[] c, $4::bytea[] d', {
        params,
      });
      expect(Object.values(row)).toEqual(params.with(2, [2n ** 62n] as never));
    });

    it('binds an object by its toPostgres or toJSON', () => {
      class Spot {
        toPostgres = (convert: (part: unknown) => unknown) => `(${convert(1n)},2)`;
      }
      const params = [new Spot(), [new Spot()], new URL('http://127.0.0.1/a')];
      const query = 'SELECT 1 AS id, $1::point a, $2::point[] b, $3::text c';
      expect(read(query, { params, partitionColumn: 'id', numPartitions: 2 })).toEqual([
        { id: 1, a: { x: 1, y: 2 }, b: [{ x: 1, y: 2 }], c: 'http://127.0.0.1/a' },
      ]);
    });

    it("copies JSON's null within an array", async () => {
      await pg.sql("CREATE TABLE lists AS SELECT ARRAY['null', NULL]::jsonb[] AS docs");
      const at = { url: pg.url, table: 'lists' };
      const rows = sc.database(at).collect();
      expect(rows).toEqual([{ docs: [null, null] }]);
      sc.parallelize(rows).saveToDatabase(at);
      expect(await pg.sql('SELECT docs::text FROM lists')).toEqual(
        Array(2).fill({ docs: '{"null",NULL}' }),
      );
    });

    it("reads the URL's time zone as ISO 8601 does", () => {
      const query = "SELECT timestamptz '2024-01-01 12:00Z'::time::text AS clock";
      const clocks = {
        Z: '12:00',
        '+05:30': '17:30',
        '-0800': '04:00',
        '+2': '14:00',
        'UTC+1': '13:00',
      };
      for (const [zone, clock] of Object.entries(clocks))
        expect(read(query, { url: `${pg.url}?timezone=${zone}` })).toEqual([
          { clock: `${clock}:00` },
        ]);
    });

    it('binds NaN as null only within JSON', () => {
      const params = [{ a: [NaN], b: 'NaN', c: 1n }, [{ a: Infinity }], [NaN]];
      expect(read('SELECT $1::jsonb a, $2::jsonb[] b, $3::float8[] c', { params })).toEqual([
        { a: { a: [null], b: 'NaN', c: 1 }, b: [{ a: null }], c: [NaN] },
      ]);
    });

    it('writes through a view, and to domains', async () => {
      await pg.sql(`CREATE DOMAIN document AS jsonb; CREATE DOMAIN tags AS varchar(2)[];
        CREATE TABLE below (body document, labels tags); CREATE VIEW above AS TABLE below`);
      const save = (labels: string[]) =>
        sc.parallelize([{ body: [1], labels }]).saveToDatabase({ url: pg.url, table: 'above' });
      save(['ab']);
      expect(() => save(['abc'])).toThrow('too long');
      expect(await pg.sql('TABLE below')).toEqual([{ body: [1], labels: ['ab'] }]);
    });

    commonTests(sc, () => pg, true);
  });

  describe('MySQL', () => {
    const read = readerOf(() => my.url);
    const inNewYork = () => withParameters(my.url, 'timezone=America/New_York');

    it('reads back what it wrote', async () => {
      const columns = {
        'bigint unsigned': 2n ** 64n - 1n,
        bigint: -5n,
        'decimal(30,2)': '1234567890123456789012345678.10',
        float: 0.1,
        double: 0.1 + 0.2,
        json: { n: 1234567890123456789n, s: 'a"\\😀' },
        blob: Buffer.from([0, 92, 255]),
        'bit(9)': Buffer.from([1, 2]),
        'datetime(3)': new Date('0044-03-15T01:02:03.004Z'),
        'timestamp(3) NULL': new Date('2024-01-02T03:04:05.006Z'),
        time: '-100:00:01',
        "enum('a','b')": 'b',
        tinyint: 1,
      };
      const row = Object.fromEntries(Object.values(columns).map((value, i) => [`c${i}`, value]));
      await my.sql(
        `CREATE TABLE kinds (${Object.keys(columns).map((type, i) => `c${i} ${type}`)})`,
      );
      const at = { url: my.url.replace('mysql', 'mariadb'), table: 'shop.kinds' };
      sc.parallelize([{ ...row, c12: true }]).saveToDatabase(at);
      expect(sc.database(at).collect()).toEqual([row]);
      expect(sc.database({ ...at, url: inNewYork() }).collect()).toEqual([row]);
    });

    it('keeps columns that share a name, exact parameters, and dates that do not exist', async () => {
      await my.sql(`SET sql_mode = ''; CREATE TABLE odd (n bigint, day date); INSERT INTO odd VALUES
        (9007199254740992, '0000-00-00'), (9007199254740993, '2024-00-00'), (1, '2024-01-01'), (2, '2024-02-01')`);
      const query = 'SELECT day, n AS day FROM odd WHERE n = ?';
      const find = (n: bigint) => read(query, { params: [n] });
      expect(find(2n ** 53n)).toEqual([{ day: null, day_2: 2n ** 53n }]);
      expect(find(2n ** 53n + 1n)).toEqual([{ day: '2024-00-00', day_2: 2n ** 53n + 1n }]);
      expect(() => read(query, { params: [[1, 2]] })).toThrow('cannot bind an array');
      expect(
        read('SELECT * FROM odd WHERE n <> 9007199254740993', {
          partitionColumn: 'day',
          numPartitions: 2,
        }),
      ).toHaveLength(3);
    });

    it("runs a query in the session's time zone, and keeps each TIMESTAMP's instant", async () => {
      await my.sql(
        'CREATE TABLE times (id integer, at timestamp(3) NULL, clock datetime(3), KEY (at))',
      );
      const url = inNewYork();
      const rows = autumn.map((row) => ({ ...row, clock: row.at }));
      sc.parallelize(rows, 1).saveToDatabase({ url, table: 'times' });
      expect(read('SELECT * FROM times ORDER BY id')).toEqual(rows);
      const backwards = (more = '') =>
        read(`SELECT * FROM times ${more} ORDER BY id DESC`, { url });
      expect(backwards('WHERE id < 4')).toEqual(rows.slice(0, 4).reverse());
      if (process.env.SPARK_TS_TEST_MYSQLD) expect(() => backwards()).toThrow('clocks repeat');
      else expect(backwards()).toEqual(rows.toReversed());
      const before = "SELECT id FROM times WHERE date(at) = '2024-11-02'";
      expect([read(before, { url }), read(before)]).toEqual([[{ id: 0 }, { id: 1 }], []]);
      for (const column of ['at', 'clock']) {
        const parts = sc.database({
          url,
          table: 'times',
          partitionColumn: column,
          numPartitions: 7,
        });
        expect(parts.collect()).toEqual(rows);
        const query = `SELECT id FROM times WHERE ${column} = ?`;
        expect(read(query, { url, params: [rows[1].at] })).toEqual([{ id: 1 }]);
      }
      const twice = { url, params: [rows[6].at] };
      expect(() => read('SELECT id FROM times WHERE at = ?', twice)).toThrow('01:00:00.250 twice');
      const both = 'SELECT clock FROM times WHERE at = ?';
      expect(() => read(both, { url, params: [rows[1].at] })).toThrow('timezone=Z');
    });

    it('binds a Date to suit a day that is computed from a TIMESTAMP', async () => {
      await my.sql(`CREATE TABLE visit (at datetime); CREATE TABLE visits (id integer, at timestamp NULL);
        INSERT INTO visits VALUES (1, '2024-03-01 17:00:00')`);
      const [day, at] = [new Date('2024-03-01Z'), new Date('2024-03-01T17:00Z')];
      const find = (where: string, ...params: Date[]) =>
        read(`SELECT id FROM visits WHERE ${where}`, { url: inNewYork(), params });
      expect(read('SELECT date(at) AS day FROM visits', { url: inNewYork() })).toEqual([{ day }]);
      for (const found of [
        find('at = ?', at),
        find('? = at', at),
        find('date(at) = ?', day),
        find('CAST(at AS DATE) IN (?, ?)', new Date(0), day),
        find("'?' <> '' AND DATE(`at`) BETWEEN ? AND ? /* ? */ AND visits.`at` = ?", day, day, at),
      ])
        expect(found).toEqual([{ id: 1 }]);
      expect(() => find('last_day(at) = ?', day)).toThrow('timezone=Z');
    });

    it('stores a number as itself, or refuses it', async () => {
      await my.sql(`CREATE TABLE plain (stars enum('0','1','2','3'), letter enum('a','b'),
        flags set('4','1'), code varchar(30), n integer, bits bit(8))`);
      const at = { url: my.url, table: 'plain' };
      const save = (record: object) => sc.parallelize([record], 1).saveToDatabase(at);
      save({ stars: 3, letter: 'b', flags: 1, code: 1.7e15, n: '2.00', bits: '1' });
      for (const record of [{ letter: 1 }, { letter: '1' }, { flags: 3 }])
        expect(() => save(record)).toThrow('not a member');
      expect(() => save({ n: '1.5' })).toThrow('not a whole number');
      expect(sc.database(at).collect()).toEqual([
        {
          stars: '3',
          letter: 'b',
          flags: '1',
          code: '1700000000000000',
          n: 2,
          bits: Buffer.from([1]),
        },
      ]);
    });

    it('copies geometry, with its type and reference system', async () => {
      await my.sql(`CREATE TABLE shapes (shape geometry); INSERT INTO shapes VALUES (NULL),
        (ST_GeomFromText('MULTIPOINT(1 2,3 4)', 3857)), (ST_GeomFromText('LINESTRING(1 2,3 4)'))`);
      const at = { url: my.url, table: 'shapes' };
      const shapes = () => my.sql('SELECT hex(shape) AS bytes FROM shapes');
      const before = await shapes();
      sc.parallelize(sc.database(at).collect(), 1).saveToDatabase(at);
      expect(await shapes()).toEqual([...before, ...before]);
    });

    it('reads the ends of months as Dates, and days beyond them as text', async () => {
      const real = ['0001-01-01', '1900-02-28', '2000-02-29', '2024-12-31', '9999-12-31'];
      const unreal = ['1900-02-29', '2024-04-31', '2024-05-00'];
      const values = [...real, ...unreal].map((day) => `('${day}', '${day} 01:02:03')`);
      await my.sql(`SET sql_mode = 'ALLOW_INVALID_DATES'; CREATE TABLE days (day date, at datetime);
        INSERT INTO days VALUES ${values}`);
      expect(read('SELECT * FROM days')).toEqual([
        ...real.map((day) => ({ day: new Date(day), at: new Date(`${day}T01:02:03Z`) })),
        ...unreal.map((day) => ({ day, at: `${day} 01:02:03` })),
      ]);
    });

    it('upserts an id of 0, and by no index on a prefix', async () => {
      await my.sql(`CREATE TABLE pages (id integer AUTO_INCREMENT PRIMARY KEY, url text, UNIQUE (url(3)));
        CREATE TABLE starts (url text, PRIMARY KEY (url(3)))`);
      const save = (record: object, more = {}) =>
        sc
          .parallelize([record], 1)
          .saveToDatabase({ url: my.url, table: 'pages', mode: 'upsert', ...more });
      save({ id: 0, url: 'old' });
      save({ id: 0, url: 'abc1' });
      expect(() => save({ id: 1, url: 'abc2' })).toThrow('another key');
      for (const more of [{ key: 'url' }, { table: 'starts' }])
        expect(() => save({ url: 'abc2' }, more)).toThrow('only a prefix');
      expect(await my.sql('SELECT * FROM pages')).toEqual([{ id: 0, url: 'abc1' }]);
    });

    it('changes nothing while it reads', async () => {
      await my.sql('CREATE TABLE kept (id integer)');
      expect(() => read('DROP TABLE kept')).toThrow(/gives no rows|READ ONLY/);
      expect(await my.sql('SELECT * FROM kept')).toEqual([]);
    });

    it('lets a lenient server cut no value, and appends to no table without transactions', async () => {
      await my.sql(`SET GLOBAL sql_mode = '';
        CREATE TABLE old (id integer PRIMARY KEY, name varchar(2)) ENGINE = MyISAM`);
      const at = { url: withParameters(my.url, 'connectTimeout=59000'), table: 'old' };
      const save = (NAME: string, mode: 'append' | 'upsert') =>
        sc.parallelize([{ id: 1, NAME }]).saveToDatabase({ ...at, mode });
      expect(() => save('ab', 'append')).toThrow('no transactions');
      save('ab', 'upsert');
      expect(() => save('xyz', 'upsert')).toThrow('too long');
      expect(await my.sql('SELECT * FROM old')).toEqual([{ id: 1, name: 'ab' }]);
    });

    commonTests(sc, () => my, false);
  });
});

describe('on Spark', () => {
  it('copies between the two, with each row once although a worker dies after its commit', async () => {
    for (const [name, value] of Object.entries((await installSpark()).env)) vi.stubEnv(name, value);
    const sc = newContext({
      ...quickSettings,
      'spark.master': 'local-cluster[2,1,1024]',
    });
    onTestFinished(() => sc.stop());
    await pg.sql(`CREATE TABLE origin AS SELECT n AS id, timestamp '2024-01-01' + n * interval '1 hour' AS at
      FROM generate_series(1, 6000) n`);
    await my.sql('CREATE TABLE copied (id integer, at datetime)');
    const [origin, copied] = [
      { url: pg.url, table: 'origin' },
      { url: my.url, table: 'copied' },
    ];
    const split = { partitionColumn: 'at', numPartitions: 3 };
    const rows = sc.database<{ id: number }>({ ...origin, ...split });
    const { note, lines } = journal();
    const retried = rows.map((row) => {
      const task = TaskContext.get()!;
      if (row.id !== 1) return row;
      note(task.attemptNumber());
      if (task.attemptNumber() === 0) task.addTaskCompletionListener(() => process.exit(1));
      return row;
    });
    retried.saveToDatabase(copied);
    expect(lines().slice(0, 2)).toEqual(['0', '1']);
    const again = sc.database({ ...copied, ...split });
    expect(again.mapPartitions((all) => all).collect()).toEqual(rows.collect());

    // A worker that blocks is killed, and so cannot cancel its query itself.
    const asleep = () => pg.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
    const slow = sc.database({ url: pg.url, query: 'SELECT pg_sleep(600)' });
    const counting = slow.mapPartitions((all) => all).async.count();
    await vi.waitFor(async () => expect(await asleep()).toHaveLength(1), 60_000);
    counting.cancel();
    await expect(counting).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    await vi.waitFor(async () => expect(await asleep()).toEqual([]), 30_000);
  });
});
