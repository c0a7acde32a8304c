import type { Client, Connection, DatabaseError, FieldDef, QueryArrayResult } from 'pg';
import { BATCH_RECORDS, estimateBatchBytes } from '../../../records';
import type { RowGroup, Rows, Session, Statement } from '../dialect';
import { isFineDate, warnOfFineKey } from '../fine-times';
import type { Source, Split, TableLayout, TableName, Target } from '../specs';
import { insertStatement, listText, projectionOf, tableText } from '../statements';
import { cancelStatement } from './cancel';
import { describeTable, KEY_COLUMN } from './describe';
import { isTimestamp, mayHoldJson, parserFor, type Parser } from './read-values';
import { narrowed, selection, syntax } from './selection';
import { parameterOf } from './write-values';

const FIRST_FETCH = 16;
const FETCH_BYTES = 2 << 20;
/** These only change how values are spelt. The time zone, which changes results, stays as it is. */
const BEGIN_READING = `BEGIN READ ONLY; SET LOCAL DateStyle = ISO; SET LOCAL bytea_output = hex;
  SET LOCAL extra_float_digits = 3; SET LOCAL cursor_tuple_fraction = 1`;
const DECLARE = 'DECLARE records NO SCROLL CURSOR FOR';
const asItIs = (text: string): string => text;
const AS_TEXT = { getTypeParser: () => asItIs };

const COPY_SPECIAL = /[\\\n\r\t]/;
const COPY_ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

function copyData({ rows }: RowGroup): Buffer {
  let data = '';
  for (const row of rows as (string | null)[][]) {
    for (let i = 0; i < row.length; i++) {
      const cell = row[i];
      if (cell === null) data += '\\N';
      else if (!COPY_SPECIAL.test(cell)) data += cell;
      else data += cell.replace(/[\\\n\r\t]/g, (special) => COPY_ESCAPES[special]);
      data += i === row.length - 1 ? '\n' : '\t';
    }
  }
  return Buffer.from(data);
}

/** Adds what the server says of the row at fault. Its line counts only within one statement. */
function explain(error: DatabaseError): never {
  const column = /^COPY .*?, line \d+, (column .*?): /s.exec(error.where ?? '')?.[1];
  if (column) error.message += `, in ${column}`;
  if (error.detail) error.message += `. ${error.detail}`;
  throw error;
}

export class PostgresSession implements Session {
  private underWay = 0;

  constructor(private readonly client: Client) {}

  async run(text: string, params: readonly unknown[] = []): Promise<unknown[][]> {
    return (await this.query(text, params.map(parameterOf))).rows;
  }

  async *scan(
    source: Source,
    part: Split | 'bounds',
    wanted?: readonly string[],
  ): AsyncGenerator<Rows> {
    await this.client.query(BEGIN_READING);
    const names = await this.declare(selection(source, part), wanted);
    const fetch = (count: number): Promise<QueryArrayResult> => {
      const fetched = this.query(`FETCH ${count} FROM records`);
      // It may fail before it is awaited, or never be awaited.
      fetched.catch(() => {});
      return fetched;
    };
    let parsers: (Parser | undefined)[] | undefined;
    const lookedUp = new Set<number>();
    let count = FIRST_FETCH;
    for (let next: ReturnType<typeof fetch> | undefined = fetch(count); next;) {
      const { fields, rows }: QueryArrayResult = await next;
      const full: boolean = rows.length === count;
      const fitting = Math.ceil((count * FETCH_BYTES) / estimateBatchBytes(rows));
      count = Math.min(fitting, count * 8, 4 * BATCH_RECORDS);
      parsers ??= await this.parsersFor(fields);
      // The server makes the next rows while these are parsed and used.
      next = full ? fetch(count) : undefined;
      parsers.forEach((parse, i) => {
        if (parse) for (const row of rows) if (row[i] !== null) row[i] = parse(row[i]);
      });
      for (const [i, { dataTypeID, tableID, columnID }] of fields.entries()) {
        if (!tableID || !isTimestamp(dataTypeID) || lookedUp.has(i)) continue;
        if (!rows.some((row) => isFineDate(row[i]))) continue;
        lookedUp.add(i);
        // If this fetch fails, its error is the one that says why.
        await next;
        const [key] = await this.run(KEY_COLUMN, [tableID, columnID]);
        if (key) warnOfFineKey(String(key[0]), String(key[1]));
      }
      const columns = names ?? fields.map((field) => field.name);
      yield { columns, rows, mayHoldJson: fields.some((field) => mayHoldJson(field.dataTypeID)) };
    }
    await this.run('ROLLBACK');
  }

  describe(table: TableName): Promise<TableLayout> {
    return describeTable(this, tableText(syntax, table));
  }

  async insert({ table, key, layout }: Target, group: RowGroup): Promise<void> {
    const names = group.columns.map(({ name }) => name);
    if (!key && layout!.takesCopy && !group.hasDefaults) {
      const text = `COPY ${tableText(syntax, table)} (${listText(syntax, names)}) FROM STDIN`;
      return this.counted(this.copy(text, copyData(group)));
    }
    // COPY too takes the values that are given for an identity column.
    const { text, params } = insertStatement(syntax, table, group, ' OVERRIDING SYSTEM VALUE');
    const changes = names
      .filter((name) => !key?.includes(name))
      .map((name) => `${syntax.quote(name)} = excluded.${syntax.quote(name)}`);
    const action = changes.length > 0 ? `UPDATE SET ${changes.join()}` : 'NOTHING';
    const onConflict = key ? ` ON CONFLICT (${listText(syntax, key)}) DO ${action}` : '';
    await this.query(text + onConflict, params);
  }

  async destroy(): Promise<void> {
    const { stream } = this.client.connection;
    const cancelled = this.underWay > 0 && !stream.destroyed && cancelStatement(this.client);
    stream.destroy();
    await cancelled;
  }

  end(): Promise<void> {
    // A server that has fallen silent would never confirm it.
    this.client.end().catch(() => {});
    return new Promise((resolve) => setImmediate(() => resolve(this.destroy())));
  }

  /** Opens the cursor. If that leaves columns out, it gives the names of the others. */
  private async declare(
    { text, params }: Statement,
    wanted?: readonly string[],
  ): Promise<readonly string[] | undefined> {
    await this.run(`${DECLARE} ${text}`, params);
    const projection =
      wanted && projectionOf((await this.query('FETCH 0 FROM records')).fields, wanted);
    if (!projection) return undefined;
    await this.run('CLOSE records');
    await this.run(`${DECLARE} ${narrowed(text, projection)}`, params);
    return projection.names;
  }

  private async parsersFor(fields: readonly FieldDef[]): Promise<(Parser | undefined)[]> {
    const byType = new Map<number, Parser | undefined>();
    for (const { dataTypeID: id } of fields)
      if (!byType.has(id)) byType.set(id, await parserFor(this, id));
    return fields.map((field) => byType.get(field.dataTypeID));
  }

  private counted<T>(statement: Promise<T>): Promise<T> {
    this.underWay++;
    return statement.catch(explain).finally(() => this.underWay--);
  }

  /** The extended protocol takes a single statement. */
  private query(text: string, values: readonly unknown[] = []): Promise<QueryArrayResult> {
    const config = { text, rowMode: 'array' as const, types: AS_TEXT, queryMode: 'extended' };
    return this.counted(this.client.query({ ...config, values: values as unknown[] }));
  }

  /** The data follows the statement at once. A server that refuses the statement ignores it. */
  private copy(text: string, data: Buffer): Promise<void> {
    type Copying = Connection & { sendCopyFromChunk(data: Buffer): void; endCopyFrom(): void };
    const ignore = (): void => {};
    return new Promise((resolve, reject) => {
      const statement = {
        submit(given: Connection): void {
          const connection = given as Copying;
          connection.query(text);
          connection.sendCopyFromChunk(data);
          connection.endCopyFrom();
        },
        handleCopyInResponse: ignore,
        handleCommandComplete: ignore,
        handleReadyForQuery: () => resolve(),
        handleError: reject,
      };
      this.client.query(statement);
    });
  }
}
