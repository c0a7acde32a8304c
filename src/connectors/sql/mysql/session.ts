import { randomUUID } from 'node:crypto';
import type { Connection, FieldPacket } from 'mysql2';
import { errorCode } from '../../../base/errors';
import { BATCH_RECORDS } from '../../../records';
import type { Cell, RowGroup, Rows, Session, Statement } from '../dialect';
import { isFineDate, warnOfFineKey } from '../fine-times';
import type { Source, Split, TableLayout, TableName, Target } from '../specs';
import { insertStatement } from '../statements';
import { unfit } from '../values';
import { socketOf } from './connect';
import { describeTable, isInKey } from './describe';
import { narrowed } from './narrowing';
import { selection, syntax, type Server } from './selection';
import { holdsDates, holdsJson, INSTANT, parameterOf, readCell, readerFor } from './values';

/**
 * Outside its strict mode the server cuts values to fit. By default it also takes an id of 0 as a
 * request for a new one, and gives up on a reader that spends a minute on one batch.
 */
const SET_UP = `SET autocommit = 1, net_write_timeout = 31536000, sql_select_limit = 18446744073709551615,
  sql_mode = CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES', 'NO_AUTO_VALUE_ON_ZERO')`;
const ABOUT =
  "SELECT VERSION(), @@time_zone, IF(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone)";
const BATCH_BYTES = 2 << 20;

type Connect = () => Promise<[Connection, zone: string | undefined]>;
type Callback<T> = (error: Error | null, result: T) => void;

export class MysqlSession implements Session, Server {
  isUtc = false;
  isMariadb = false;
  private zone = '';
  private lost: Error | undefined;
  /** Set while a statement is under way, and fails it. The driver does not always tell it that the connection has gone. */
  private interrupt: ((error: Error) => void) | undefined;

  /** A lock that it holds, by which another connection finds it on the same server, and no other. */
  private readonly lock = `spark-ts ${randomUUID()}`;

  private constructor(
    private readonly connection: Connection,
    private readonly connect: Connect,
  ) {
    connection.on('error', (error: Error) => this.lose(error));
  }

  static async open(connect: Connect): Promise<MysqlSession> {
    const [connection, zone] = await connect();
    const session = new MysqlSession(connection, connect);
    try {
      await session.run(SET_UP);
      if (zone) await session.run('SET time_zone = ?', [zone]);
      // Galera refuses it.
      await session.run(`DO GET_LOCK('${session.lock}', 0)`).catch(() => {});
      const [version, setting, actual] = (await session.run(ABOUT))[0].map(String);
      session.isMariadb = version.includes('MariaDB');
      session.zone = setting;
      session.isUtc = ['UTC', '+00:00'].includes(actual);
      return session;
    } catch (error) {
      await session.destroy();
      throw error;
    }
  }

  run(text: string, params: readonly unknown[] = []): Promise<unknown[][]> {
    if (params.length > 0) return this.execute({ text, params: params.map(parameterOf) });
    return this.call((done) => this.connection.query(text, done as never));
  }

  async fieldsOf(text: string): Promise<FieldPacket[]> {
    const { columns } = await this.call<{ columns: FieldPacket[] }>((done) =>
      this.connection.prepare(text, done as never),
    );
    this.connection.unprepare(text);
    return columns;
  }

  async *scan(
    source: Source,
    part: Split | 'bounds',
    wanted?: readonly string[],
  ): AsyncGenerator<Rows> {
    await this.run('START TRANSACTION READ ONLY');
    const whole = await selection(this, source, part);
    const { text, params, readers, names } = wanted ? await narrowed(this, whole, wanted) : whole;
    const fine = new Map<FieldPacket, string>();
    for await (const { fields, rows } of this.stream({ text, params: params.map(parameterOf) })) {
      const columns = names ?? fields.map(({ name }) => name);
      columns.forEach((name, i) => {
        const field = fields[i];
        const read = readers?.[i] ?? readerFor(field);
        if (read) for (const row of rows) if (row[i] !== null) row[i] = read(row[i] as never);
        const mayBeFine = field.decimals > 3 && (readers?.[i] || holdsDates(field));
        if (mayBeFine && !fine.has(field) && rows.some((row) => isFineDate(row[i])))
          fine.set(field, (!names && field.orgName) || name);
      });
      yield { columns, rows, mayHoldJson: fields.some(holdsJson) };
    }
    for (const [{ schema, orgTable }, column] of part === 'bounds' ? [] : fine) {
      const table = 'table' in source.from ? source.from.table : [schema ?? '', orgTable];
      if (await isInKey(this, table, column)) warnOfFineKey(table.join('.'), column);
    }
    await this.run('ROLLBACK');
  }

  describe(table: TableName): Promise<TableLayout> {
    return describeTable(this, table);
  }

  async insert(target: Target, group: RowGroup): Promise<void> {
    const instants = takeInstants(group);
    const { text, params } = insertStatement(syntax, target.table, instants ?? group);
    const switchesZone = instants && !this.isUtc;
    if (switchesZone && hasTimestampText(group, false)) {
      throw unfit('TIMESTAMP columns get both Dates and text. Give them only one of the two');
    }
    if (switchesZone) await this.run("SET time_zone = '+00:00'");
    try {
      await this.execute({ text: text + onDuplicate(target, group), params });
    } catch (error) {
      if (!target.key || errorCode(error) !== 'ER_SUBQUERY_NO_1_ROW') throw error;
      throw new Error('a record has the same value in a unique column as a row with another key', {
        cause: error,
      });
    } finally {
      if (switchesZone && !this.lost) await this.run('SET time_zone = ?', [this.zone]);
    }
  }

  async destroy(): Promise<void> {
    const isRunning = this.interrupt && !this.lost;
    this.lose(new Error('the connection was closed'));
    this.connection.destroy();
    socketOf(this.connection).destroy();
    // The server would go on until it next writes to the connection.
    if (isRunning) await this.kill().catch(() => {});
  }

  end(): Promise<void> {
    // A server that has fallen silent would never confirm it.
    if (!this.lost) this.connection.end(() => {});
    return new Promise((resolve) => setImmediate(() => resolve(this.destroy())));
  }

  private async kill(): Promise<void> {
    const other = new MysqlSession((await this.connect())[0], this.connect);
    try {
      const [[id]] = await other.run(`SELECT IS_USED_LOCK('${this.lock}')`);
      if (id !== null) await other.run(`KILL ${Number(id)}`);
    } finally {
      await other.end();
    }
  }

  private lose(error: Error): void {
    this.lost ??= error;
    this.interrupt?.(this.lost);
  }

  private call<T>(start: (done: Callback<T>) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.lost) throw this.lost;
      this.interrupt = reject;
      start((error, result) => {
        this.interrupt = undefined;
        if (error) reject(error);
        else resolve(result);
      });
    });
  }

  private execute({ text, params }: Statement): Promise<unknown[][]> {
    return this.call((done) => this.connection.execute(text, params as never, done as never));
  }

  /** Only the end of the result ends it. The driver's own stream also ends if it is cut short. */
  private async *stream({
    text,
    params,
  }: Statement): AsyncGenerator<{ fields: FieldPacket[]; rows: unknown[][] }> {
    const { connection } = this;
    const socket = socketOf(connection);
    let fields: FieldPacket[] = [];
    let rows: unknown[][] = [];
    let failure = this.lost;
    let [hasEnded, isFull, readBefore] = [false, false, socket.bytesRead];
    let wake = (): void => {};
    this.interrupt = (error) => {
      failure ??= error;
      wake();
    };
    const onRow = (row: unknown): void => {
      // A procedure ends with its status.
      if (!Array.isArray(row)) return;
      const count = rows.push(row);
      if (isFull || (count < BATCH_RECORDS && socket.bytesRead - readBefore < BATCH_BYTES)) return;
      isFull = true;
      socket.pause();
      wake();
    };
    if (failure) throw failure;
    connection
      .execute({ sql: text, typeCast: readCell }, params as never[])
      .on('fields', (given?: FieldPacket[]) => void (fields = given ?? fields))
      .on('result', onRow)
      .on('error', this.interrupt)
      .on('end', () => {
        hasEnded = true;
        this.interrupt = undefined;
        wake();
      });
    for (let isLast = false; !isLast;) {
      if (!isFull && !hasEnded && !failure) await new Promise<void>((resolve) => (wake = resolve));
      if (failure) throw failure;
      const batch = rows;
      [isLast, isFull, rows, readBefore] = [hasEnded, false, [], socket.bytesRead];
      socket.resume();
      yield { fields, rows: batch };
    }
  }
}

function hasTimestampText({ columns, rows }: RowGroup, marked: boolean): boolean {
  return columns.some(
    ({ type }, i) =>
      type === 'timestamp' &&
      rows.some((row) => typeof row[i] === 'string' && row[i].endsWith(INSTANT) === marked),
  );
}

/** The group without the marks of its instants, if it has any. */
function takeInstants(group: RowGroup): RowGroup | undefined {
  if (!hasTimestampText(group, true)) return undefined;
  const unmarked = (cell: Cell, i: number): Cell =>
    group.columns[i].type === 'timestamp' && typeof cell === 'string' && cell.endsWith(INSTANT)
      ? cell.slice(0, -1)
      : cell;
  return { ...group, rows: group.rows.map((row) => row.map(unmarked)) };
}

/** Any unique index sets it off, so it fails on meeting a row that has another key. */
function onDuplicate({ key, layout }: Target, { columns }: RowGroup): string {
  if (!key) return '';
  const keys = key.map(syntax.quote);
  const isSame = keys.map((name) => `${name} <=> VALUES(${name})`).join(' AND ');
  const checked = `IF(${isSame}, ${keys[0]}, (SELECT ${keys[0]} UNION ALL SELECT ${keys[0]}))`;
  const changes = columns
    .filter(({ name }) => !key.includes(name))
    .map(({ name }) => `, ${syntax.quote(name)} = VALUES(${syntax.quote(name)})`);
  const { uniqueKeys, prefixKeys = [] } = layout!;
  const first = uniqueKeys.length + prefixKeys.length > 1 ? checked : keys[0];
  return ` ON DUPLICATE KEY UPDATE ${keys[0]} = ${first}${changes.join('')}`;
}
