// What holds for PostgreSQL and MySQL alike.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { TaskContext, type SparkContext } from 'spark-ts';
import { expect, it, vi } from 'vitest';
import { connector } from '../../../src/connectors/sql';
import { databaseTarget } from '../../../src/connectors/sql/options';
import { folderWith, projectRoot, sparkSubmit } from '../../support/commands';
import { errorOf } from '../../support/context';
import { journal } from '../../support/journal';
import { freePort } from '../io/servers';
import { directContext } from '../support/direct-connector';
import { fieldTests } from './fields';
import { certificateIn, PASSWORD, withParameters, type SqlServer } from './servers';

/** `sc` must try a task twice. */
export function commonTests(sc: SparkContext, server: () => SqlServer, isPostgres: boolean): void {
  const quote = (name: string): string =>
    isPostgres ? `"${name.replaceAll('"', '""')}"` : `\`${name.replaceAll('`', '``')}\``;
  let tables = 0;
  async function tableOf(columns: string) {
    const table = `t${tables++}`;
    await server().sql(`CREATE TABLE ${table} (${columns})`);
    const at = { url: server().url, table };
    const rows = () => server().sql(`SELECT * FROM ${table} ORDER BY 1`);
    return { at, rows, ids: async () => (await rows()).map(({ id }) => id) };
  }
  const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
  const ledgers = () =>
    server().sql("SELECT 1 FROM information_schema.tables WHERE table_name LIKE 'spark_ts_save%'");
  const messageOf = (work: () => unknown): string => (errorOf(work) as Error).message;
  const digits = `(SELECT 0 AS d ${upTo(99)
    .map((n) => `UNION ALL SELECT ${n + 1}`)
    .join(' ')})`;
  /** Of 100 to the power of `factors` rows. Without the hint, Oracle's MySQL would not stream it. */
  const product = (factors: number): string =>
    `SELECT /*+ NO_BNL() */ a0.d, repeat('x', 50) AS pad FROM ${upTo(factors).map((i) => `${digits} a${i}`)}`;

  fieldTests(sc, server, isPostgres);

  it('appends, and reads back by ranges', async () => {
    const { at, ids } = await tableOf('id integer, big bigint, ratio real, day date, note text');
    const rows = upTo(5000).map((id) => ({
      id,
      big: 2n ** 62n + BigInt(id),
      ratio: id % 9 ? id / 10 : null,
      day: new Date(Date.UTC(2020, 0, id)),
      note: `\\N\t"${id}'\r\n\\.\n😀?$1`,
    }));
    await sc.parallelize(rows, 3).async.saveToDatabase(at);
    expect(await ids()).toEqual(upTo(5000));
    expect(await ledgers()).toEqual([]);
    for (const partitionColumn of ['id', 'big', 'ratio', 'day']) {
      const read = sc.database<{ id: number }>({ ...at, partitionColumn, numPartitions: 4 });
      const parts = read.glom().collect();
      expect(parts.filter((part) => part.length > 1000)).toHaveLength(4);
      expect(parts.flat().sort((a, b) => a.id - b.id)).toEqual(rows);
    }
  });

  it('quotes names and binds values', async () => {
    const [table, column] = ['odd.`"name"; -- ?', 'a "`b ?$1'];
    await server().sql(`CREATE TABLE ${quote(table)} (${quote(column)} integer PRIMARY KEY)`);
    const at = { url: server().url, table: [table] };
    sc.parallelize([{ [column]: 1 }]).saveToDatabase(at);
    sc.parallelize([[1], [9]]).saveToDatabase({ ...at, columns: [column], mode: 'upsert' });
    const read = sc.database({ ...at, partitionColumn: column, numPartitions: 2 });
    expect(read.glom().collect()).toEqual([[{ [column]: 1 }], [{ [column]: 9 }]]);
    const query = `SELECT concat(${isPostgres ? '$1::text' : '?'}) AS given -- a comment`;
    const params = ["' OR true -- \\"];
    expect(sc.database({ url: at.url, query, params }).collect()).toEqual([{ given: params[0] }]);
  });

  it("keeps a query's order within each partition", async () => {
    const { at } = await tableOf('id integer PRIMARY KEY');
    sc.range(6)
      .map((id) => ({ id }))
      .saveToDatabase(at);
    const query = `SELECT id FROM ${at.table} ORDER BY id DESC;`;
    const read = sc.database({ url: at.url, query, partitionColumn: 'id', numPartitions: 2 });
    expect(read.map(({ id }) => id).collect()).toEqual([1, 0, 5, 4, 3, 2]);
  });

  it('gives a missing field its default, and a null none', async () => {
    const { at, rows } = await tableOf('id integer, a integer DEFAULT 7, b integer DEFAULT 8');
    const records = [{ id: 1 }, { b: 2, id: 2 }, { id: 3, a: null, b: undefined }, { id: 4, a: 4 }];
    sc.parallelize(records, 1).saveToDatabase(at);
    sc.parallelize([{ id: 5, other: 'x' }], 3).saveToDatabase({ ...at, columns: ['id'] });
    expect((await rows()).map(Object.values)).toEqual([
      [1, 7, 8],
      [2, 7, 2],
      [3, null, 8],
      [4, 4, 8],
      [5, 7, 8],
    ]);
  });

  it('writes wide rows and large values', async () => {
    const names = upTo(300).map((i) => `c${i}`);
    const long = isPostgres ? 'text' : 'longtext';
    const { at } = await tableOf(
      `id integer PRIMARY KEY, ${names.map((c) => `${c} integer`)}, body ${long}`,
    );
    const wide = sc.range(0, 500, 1, 1).map((id) => ({
      id,
      ...Object.fromEntries(names.map((name) => [name, id])),
      body: id < 8 ? 'é'.repeat(1_500_000) : '',
    }));
    wide.saveToDatabase(at);
    wide.saveToDatabase({ ...at, mode: 'upsert' });
    const read = sc.database<{ c299: number; body: string }>(at);
    expect(read.map((row) => row.c299 + row.body.length).sum()).toBe(124_750 + 12_000_000);
  });

  it('upserts, leaving alone what a record lacks', async () => {
    const { at, rows } = await tableOf('id integer PRIMARY KEY, a integer, code integer UNIQUE');
    sc.parallelize([1, 2].map((id) => ({ id, a: id, code: id }))).saveToDatabase(at);
    const changes = [
      { id: 1, a: 5 },
      { id: 3, a: 3 },
      { id: 1, a: 6 },
      { id: 2, code: 20 },
    ];
    sc.parallelize(changes, 1).saveToDatabase({ ...at, mode: 'upsert' });
    sc.parallelize([{ id: 2, a: 9, code: 20 }]).saveToDatabase({ ...at, key: 'code' });
    const clash = sc.parallelize([{ id: 4, a: 0, code: 1 }]);
    expect(() => clash.saveToDatabase({ ...at, mode: 'upsert' })).toThrow(/unique/);
    expect((await rows()).map(Object.values)).toEqual([
      [1, 6, 1],
      [2, 9, 20],
      [3, 3, null],
    ]);
  });

  it('lets the last record win among keys that only the server takes as equal', async () => {
    const { at, rows } = await tableOf(
      `id ${isPostgres ? 'uuid' : 'char(36)'} PRIMARY KEY, n integer`,
    );
    const records = upTo(30).map((n) => {
      const id = `a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1${n % 10}`;
      return { id: (n % 2 ? n >= 20 : n >= 10 && n < 20) ? id.toUpperCase() : id, n };
    });
    sc.parallelize(records, 1).saveToDatabase({ ...at, mode: 'upsert' });
    expect((await rows()).map(({ n }) => n)).toEqual(upTo(30).slice(20));

    const numbered = await tableOf('id integer PRIMARY KEY, n integer');
    const spellings = [1, '+1', '01'].map((id, n) => ({ id, n }));
    sc.parallelize(spellings, 1).saveToDatabase({ ...numbered.at, mode: 'upsert' });
    expect(await numbered.rows()).toEqual([{ id: 1, n: 2 }]);
  });

  it('needs a value for each required column, even to change a row that exists', async () => {
    const { at, rows } = await tableOf('id integer PRIMARY KEY, name text NOT NULL, n integer');
    sc.parallelize([{ id: 1, name: 'a', n: 1 }]).saveToDatabase(at);
    const partial = sc.parallelize([{ id: 1, n: 2 }]);
    expect(() => partial.saveToDatabase({ ...at, mode: 'upsert' })).toThrow(/["']name["']/);
    expect(await rows()).toEqual([{ id: 1, name: 'a', n: 1 }]);
  });

  it('upserts text keys from tasks that meet them in opposite orders', async () => {
    const { at, ids } = await tableOf('id varchar(9) PRIMARY KEY, n integer');
    sc.range(0, 8000, 1, 4)
      .map((n) => ({ id: `k${Math.floor(n / 2000) % 2 ? n % 2000 : 1999 - (n % 2000)}`, n }))
      .saveToDatabase({ ...at, mode: 'upsert' });
    expect(await ids()).toHaveLength(2000);
  });

  it('copies keys that differ only in their microseconds, or refuses to', async () => {
    const type = isPostgres ? 'timestamptz' : 'timestamp';
    const clock = isPostgres ? 'timestamp' : 'datetime';
    const columns = `n integer, at ${type}(6) PRIMARY KEY, clock ${clock}(6)`;
    const origin = await tableOf(columns.replace('PRIMARY KEY', ''));
    const values = ['000000', '000001', '000250', '000999', '001000', '999999'].map(
      (part, n) => `(${n}, '2024-01-01 00:00:00.${part}', '1969-12-31 23:59:59.${part}')`,
    );
    await server().sql(`INSERT INTO ${origin.at.table} VALUES ${values}`);
    const text = isPostgres ? 'text' : 'char';
    const exactly = ({ table }: { table: string }) =>
      server().sql(
        `SELECT n, CAST(at AS ${text}) a, CAST(clock AS ${text}) b FROM ${table} ORDER BY n`,
      );
    const rows = sc.database(origin.at);
    for (const copy of [
      rows,
      sc.database({
        ...origin.at,
        url: withParameters(origin.at.url, 'timezone=America/New_York'),
      }),
      rows
        .mapPartitions((all) => all)
        .map((row) => ({ ...row }))
        .repartition(2),
      sc.parallelize(rows.collect()),
    ]) {
      const { at } = await tableOf(columns);
      for (let run = 0; run < 2; run++) copy.saveToDatabase({ ...at, mode: 'upsert' });
      expect(await exactly(at)).toEqual(await exactly(origin.at));
    }
    expect(rows.collect()[2].clock).toStrictEqual(new Date(-1000));

    for (const decimals of [0, 3]) {
      const { at } = await tableOf(`at ${type}(${decimals}) PRIMARY KEY`);
      expect(() => rows.saveToDatabase({ ...at, columns: ['at'], mode: 'upsert' })).toThrow(
        new RegExp(`keeps ${decimals} decimals of a second, and \\S+\\.000001Z has more`),
      );
    }
  });

  it("copies JSON's null apart from SQL's, and every digit of an integer", async () => {
    const columns = 'id integer, doc json';
    const [origin, copy] = [await tableOf(columns), await tableOf(columns)];
    // Oracle's MySQL itself rounds what is beyond 64 bits.
    const big = (process.env.SPARK_TS_TEST_MYSQLD ? 10n ** 18n : 10n ** 45n) + 1n;
    await server().sql(
      `INSERT INTO ${origin.at.table} VALUES (1, 'null'), (2, NULL), (3, '[-${big}]')`,
    );
    const rows = sc.database(origin.at);
    expect(rows.collect()).toEqual([null, null, [-big]].map((doc, i) => ({ id: i + 1, doc })));
    rows.repartition(2).saveToDatabase(copy.at);
    const texts = await server().sql(
      `SELECT concat('=', doc) AS t FROM ${copy.at.table} WHERE doc IS NOT NULL ORDER BY id`,
    );
    expect(texts.map(({ t }) => t)).toEqual(['=null', `=[-${big}]`]);
  });

  it.each([false, true])('stops the query of a cancelled job (blocking: %s)', async (blocking) => {
    // Unlike SLEEP, MySQL's BENCHMARK does not look whether the client is still there.
    const slow = isPostgres ? 'pg_sleep(600)' : 'benchmark(1e12, exp(rand()))';
    const read = sc.database({ url: server().url, query: `SELECT ${slow} AS slow` });
    const running = isPostgres
      ? "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
      : "SELECT 1 FROM information_schema.processlist WHERE info LIKE '%benchmark(1e12%' AND id <> connection_id()";
    const counting = (blocking ? read.mapPartitions((rows) => rows) : read).async.count();
    await vi.waitFor(async () => expect(await server().sql(running)).toHaveLength(1), 60_000);
    counting.cancel();
    await expect(counting).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    await vi.waitFor(async () => expect(await server().sql(running)).toEqual([]), 30_000);
  });

  it('warns once that Dates do not tell apart the microseconds of a unique key', async () => {
    const type = isPostgres ? 'timestamptz' : 'timestamp(6)';
    const { at } = await tableOf(`n integer, at ${type} PRIMARY KEY, seen ${type}`);
    const times = ['.001', '.00025', '.0005'].map((part) => `2024-01-01 00:00:00${part}`);
    sc.parallelize(times.map((time) => ({ n: 1, at: time, seen: time }))).saveToDatabase(at);
    const source = isPostgres
      ? { url: at.url, query: `SELECT seen, at AS renamed FROM ${at.table} WHERE n = 1` }
      : { ...at, url: withParameters(at.url, 'timezone=America/New_York') };
    const program = `import { SparkContext } from 'spark-ts';
      const sc = SparkContext.getOrCreate();
      const rows = sc.database(${JSON.stringify(source)});
      console.log(rows.collect().length + rows.collect().length);
      sc.stop();`;
    const { stdout, stderr } = await sparkSubmit(['--master', 'local[1]', 'main.ts'], {
      cwd: folderWith({ 'main.ts': program }),
    });
    expect(stdout.trim(), stderr).toBe('6');
    expect(stderr.match(/column \S+ of .* holds microseconds/g)).toEqual([
      expect.stringMatching(/^column .at. /),
    ]);
  });

  it('upserts the same keys from tasks that run side by side', async () => {
    const { at, ids } = await tableOf('id integer PRIMARY KEY, n integer');
    sc.range(0, 12_000, 1, 4)
      .map((n) => ({ id: Math.floor(n / 3000) % 2 ? n % 3000 : 2999 - (n % 3000), n }))
      .saveToDatabase({ ...at, key: ['id'] });
    expect(await ids()).toEqual(upTo(3000));
  });

  it.each(['midway', 'killed midway', 'after its commit'])(
    'appends no row twice when a task fails %s',
    async (when) => {
      const { at, ids } = await tableOf('id integer, attempt integer');
      const { note, lines } = journal();
      const rows = sc.range(0, 16_000, 1, 2).map((id) => {
        const task = TaskContext.get()!;
        const attempt = task.attemptNumber();
        if (id !== 7000) return { id, attempt };
        note(attempt);
        const fail = (): void => {
          if (when === 'killed midway') process.kill(process.pid, 'SIGKILL');
          throw new Error('once');
        };
        if (attempt === 0 && when === 'after its commit') task.addTaskCompletionListener(fail);
        else if (attempt === 0) fail();
        return { id, attempt };
      });
      rows.saveToDatabase(at);
      expect(lines()).toEqual(['0', '1']);
      expect(await ids()).toEqual(upTo(16_000));
    },
  );

  // Spark speculates only on another host, so these attempts are made by hand.
  it.each(['', 'PRIMARY KEY'])('lets one of two attempts commit, on id %s', async (key) => {
    const { at, ids } = await tableOf(`id integer ${key}`);
    const context = directContext('mysql2');
    const target = await connector.begin!(databaseTarget(at).spec, context);
    const attempt = (count: number, stageRun: string, partition = 0) => {
      const batches = Readable.from([upTo(count).map((id) => ({ id: id + 5000 * partition }))]);
      return connector.write(target, batches, { ...context, partition, stageRun });
    };
    await Promise.all([attempt(5000, 'first'), attempt(5000, 'first')]);
    await attempt(5000, 'second');
    await expect(attempt(4999, 'second')).rejects.toMatchObject({ code: 'RERUN_DIFFERS' });
    await connector.abort!(target, context);
    await expect(attempt(1, 'late', 1)).rejects.toThrow(/spark_ts_save/);
    expect(await ids()).toEqual(upTo(5000));
  });

  it('leaves only whole partitions when a row is rejected, and says why', async () => {
    const { at, ids } = await tableOf('id integer PRIMARY KEY, name varchar(3)');
    const rows = sc.range(0, 10_000, 1, 2).map((id) => ({ id, name: id < 9999 ? 'ok' : 'long' }));
    expect(() => rows.saveToDatabase(at)).toThrow(/Cannot write to .*too long.*column '?name/);
    expect([[], upTo(5000)]).toContainEqual(await ids());
    expect(await ledgers()).toEqual([]);
  });

  it('stores nothing of a partition whose job is cancelled', async () => {
    const { at, ids } = await tableOf('id integer');
    const { note, lines } = journal();
    const endless = sc.range(0, 1e12, 1, 1).map((id) => (id === 9000 && note(id), { id }));
    const saving = endless.async.saveToDatabase(at);
    await vi.waitFor(() => expect(lines()).toHaveLength(1), 60_000);
    saving.cancel();
    await expect(saving).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    expect([await ids(), await ledgers()]).toEqual([[], []]);
  });

  it('refuses what does not fit the table', async () => {
    const { at, rows } = await tableOf('id integer PRIMARY KEY, n integer, day date');
    const cases: [record: unknown, options: object, message: RegExp][] = [
      [{ id: 1, m: 1 }, {}, /no column "m", only "id", "n", "day"/],
      [7, {}, /must be an object or an array, not a number/],
      [[1, 2], {}, /pass columns/],
      [[1, 2], { columns: ['id'] }, /2 items, and columns names 1/],
      [{ id: 1.5 }, {}, /1\.5/],
      [{ id: 1, day: new Date(NaN) }, {}, /column "day", a Date is invalid/],
      [{ n: 1 }, { mode: 'upsert' }, /no value for the key "id"/],
      [{ id: 1 }, { key: 'n' }, /no primary key or unique index on just "n"/],
      [{ id: 1 }, { table: 'missing' }, /missing.* (does not|doesn't) exist/],
    ];
    for (const [record, options, message] of cases) {
      expect(() => sc.parallelize([record], 1).saveToDatabase({ ...at, ...options })).toThrow(
        message,
      );
    }
    expect(await rows()).toEqual([]);
  });

  it('appends through a shared ledger for a user who may create no table', async () => {
    const { at, ids } = await tableOf('id integer');
    const ledger = await tableOf(
      'job char(24), part integer, note varchar(100), PRIMARY KEY (job, part)',
    );
    const password = 'p@ss/w#rd?%';
    await server()
      .sql(`CREATE USER loader ${isPostgres ? 'PASSWORD' : 'IDENTIFIED BY'} '${password}';
      ${isPostgres ? 'REVOKE CREATE ON SCHEMA public FROM PUBLIC;' : ''}
      GRANT INSERT ON ${at.table} TO loader;
      GRANT SELECT, INSERT, UPDATE, DELETE ON ${ledger.at.table} TO loader`);
    const rows = sc.range(4).map((id) => ({ id }));
    const asLoader = { ...at, user: 'loader', password };
    expect(() => rows.saveToDatabase(asLoader)).toThrow(/denied.*pass as ledger a table \(job/);
    rows.saveToDatabase({ ...asLoader, ledger: ledger.at.table });
    expect([await ids(), await ledger.rows()]).toEqual([upTo(4), []]);
  });

  it('streams, into a partition function too', () => {
    const query = isPostgres ? 'SELECT generate_series(1, 1000000000000)' : product(6);
    const endless = sc.database({ url: server().url, query });
    expect(endless.take(3000)).toHaveLength(3000);
    expect(endless.mapPartitions((rows) => rows.take(3000)).count()).toBe(3000);
    expect(sc.runJob(endless, (rows) => rows.take(2).toArray().length)).toEqual([2]);
  });

  it('uses one connection for the tasks of an executor', () => {
    const query = `SELECT ${isPostgres ? 'pg_backend_pid()' : 'connection_id()'} AS id`;
    const reads = upTo(12).map(() => sc.database({ url: server().url, query }));
    expect(sc.union(reads).distinct().count()).toBeLessThanOrEqual(2);
  });

  it('runs the example', async () => {
    const example = join(projectRoot, 'examples', 'sql-status-counts.ts');
    const cwd = folderWith({
      log: [200, 404, 200].map((n) => `- - - - - - - - ${n} 1`).join('\n'),
    });
    await server().sql('CREATE TABLE hits (status varchar(20) PRIMARY KEY, hits integer)');
    const env = { DATABASE_URL: server().url };
    const outcome = await sparkSubmit(['--master', 'local[1]', example, 'log'], { cwd, env });
    expect(outcome).toMatchObject({ status: 0, stdout: '200: 2\n404: 1\n', stderr: '' });
  });

  it('explains a server that is down, and a wrong password, without showing it', async () => {
    const { url, port } = server();
    const down = { url: url.replace(`:${port}`, `:${await freePort()}`), table: 'any' };
    const wrong = { url: url.replace(PASSWORD, 'wrong-secret'), table: 'any' };
    const messages = [down, wrong].flatMap((at) => [
      messageOf(() => sc.database(at).count()) + sc.database(at).toDebugString(),
      messageOf(() => sc.emptyRDD().saveToDatabase(at)),
    ]);
    const refused = /authentication failed|Access denied/;
    const expected = [
      /Cannot read from .*ECONNREFUSED/,
      /Cannot write to .*ECONNREFUSED/,
      refused,
      refused,
    ];
    expect(messages).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    expect(messages.join()).not.toMatch(/wrong-secret|test-password/);
  });

  it('reads and writes every row once across a restart', async () => {
    const { at } = await tableOf('d integer');
    const { note, lines } = journal();
    const restarted = join(folderWith(), 'restarted');
    const rows = sc
      .database({ url: at.url, query: `${product(3)} WHERE a1.d < 10` })
      .zipWithUniqueId()
      .map(([{ d }, position]) => {
        if (position !== 5000) return { d };
        note(TaskContext.get()!.attemptNumber());
        while (!existsSync(restarted))
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
        return { d };
      });
    const saving = rows.async.saveToDatabase(at);
    await vi.waitFor(() => expect(lines()).toHaveLength(1), 60_000);
    await server().restart();
    writeFileSync(restarted, '');
    await saving;
    expect(lines()).toEqual(['0', '1']);
    const counts = await server().sql(`SELECT count(*) AS n FROM ${at.table} GROUP BY d`);
    expect(counts.map(({ n }) => Number(n))).toEqual(upTo(100).map(() => 1000));
  });

  it.each([false, true])(
    'fails a scan whose connection is cut (blocking: %s)',
    async (blocking) => {
      const query = isPostgres ? 'SELECT generate_series(1, 1000000000000) AS pad' : product(6);
      const read = sc.database({ url: server().url, query });
      const counting = (blocking ? read.mapPartitions((rows) => rows) : read).async.count();
      let error: unknown;
      counting.catch((thrown) => (error = thrown));
      const scans = isPostgres
        ? "SELECT pid AS id FROM pg_stat_activity WHERE query LIKE 'FETCH%'"
        : "SELECT id FROM information_schema.processlist WHERE info LIKE 'SELECT /*%'";
      await vi.waitFor(async () => {
        for (const { id } of await server().sql(scans))
          await server().sql(isPostgres ? `SELECT pg_terminate_backend(${id})` : `KILL ${id}`);
        expect(String(error)).toContain('Cannot read from');
      }, 60_000);
    },
  );

  it("gives each sslmode libpq's meaning", async () => {
    const query = isPostgres
      ? 'SELECT ssl::int AS tls FROM pg_stat_ssl WHERE pid = pg_backend_pid()'
      : `SELECT variable_value <> '' AS tls FROM ${process.env.SPARK_TS_TEST_MYSQLD ? 'performance' : 'information'}_schema.session_status WHERE variable_name = 'Ssl_cipher'`;
    const isEncrypted = (parameters: string, more = {}, url = server().url): boolean =>
      Boolean(sc.database({ url: withParameters(url, parameters), query, ...more }).first().tls);
    expect(isEncrypted('sslmode=prefer')).toBe(false);
    expect(() => isEncrypted('sslmode=require')).toThrow(/does not support (SSL|secure)/);

    const ca = isPostgres ? 'sslrootcert' : 'ssl-ca';
    const right = await server().offerTls();
    const wrong = certificateIn(folderWith(), 'other').cert;
    for (const mode of [
      'prefer',
      'require',
      `verify-ca&${ca}=${right}`,
      `verify-full&${ca}=${right}`,
    ])
      expect(isEncrypted(`sslmode=${mode}`), mode).toBe(true);
    for (const mode of ['disable', 'allow']) expect(isEncrypted(`sslmode=${mode}`)).toBe(false);
    for (const mode of ['verify-full', `require&${ca}=${wrong}`, `verify-ca&${ca}=${wrong}`])
      expect(() => isEncrypted(`sslmode=${mode}`), mode).toThrow(/self.signed/);
    const byName = server().url.replace('127.0.0.1', 'localhost');
    expect(isEncrypted(`sslmode=verify-ca&${ca}=${right}`, {}, byName)).toBe(true);
    expect(() => isEncrypted(`sslmode=verify-full&${ca}=${right}`, {}, byName)).toThrow(/Hostname/);
    expect(isEncrypted('sslmode=disable', { ssl: { ca: readFileSync(right) } })).toBe(true);
    expect(() => isEncrypted('sslmode=sure')).toThrow('sslmode must be');
  });
}
