import type { Client, CustomTypesConfig } from 'pg';
import { SparkError } from '../../base/errors';
import { shownDatabase } from '../fs/urls';
import { reasonOf } from '../remote/retries';

export interface Rows {
  readonly columns: string[];
  /** The indexes of the columns that hold bytes, which cross threads as plain Uint8Arrays. */
  readonly binary: number[];
  readonly rows: unknown[][];
}

type Parser = (text: string) => unknown;

// PostgreSQL's ids for its built-in types.
const [BYTEA, BYTEA_ARRAY, TEXT_ARRAY, TIMESTAMPTZ] = [17, 1001, 1009, 1184];

/** Where the driver's defaults round a value, or read it in the machine's time zone. */
function valueParsers(pg: typeof import('pg')): CustomTypesConfig {
  const standard = pg.types.getTypeParser as (id: number) => Parser;
  const utc = (suffix: string): Parser => {
    return (text) => standard(TIMESTAMPTZ)(text.replace(/(?<=\d)( BC)?$/, `${suffix}$1`));
  };
  const scalars: [id: number, arrayId: number, parse: Parser][] = [
    [20, 1016, BigInt], // bigint
    [1700, 1231, String], // numeric
    [1186, 1187, String], // interval
    [1082, 1182, utc(' 00:00:00+00')], // date
    [1114, 1115, utc('+00')], // timestamp
  ];
  const parsers = new Map<number, Parser>();
  for (const [id, arrayId, parse] of scalars) {
    const each = (item: unknown): unknown =>
      Array.isArray(item) ? item.map(each) : item === null ? null : parse(item as string);
    parsers.set(id, parse).set(arrayId, (text) => each(standard(TEXT_ARRAY)(text)));
  }
  return { getTypeParser: (id: number) => parsers.get(id) ?? standard(id) } as CustomTypesConfig;
}

/** Each cursor has a connection and a read-only transaction of its own. */
export class PostgresService {
  private readonly cursors = new Map<number, Client>();

  constructor(readonly config: { readonly url: string; readonly timeout: number }) {}

  open(id: number, query: string, params: readonly unknown[]): Promise<void> {
    return this.attempt(id, async () => {
      const pg = require('pg') as typeof import('pg');
      const client = new pg.Client({
        connectionString: this.config.url,
        connectionTimeoutMillis: this.config.timeout,
        fallback_application_name: 'spark-ts',
        keepAlive: true,
        types: valueParsers(pg),
      });
      // A connection that is lost between fetches fails the next one.
      this.cursors.set(
        id,
        client.on('error', () => {}),
      );
      await client.connect();
      await client.query(
        "BEGIN READ ONLY; SET LOCAL TIME ZONE 'UTC'; SET LOCAL DateStyle = ISO; SET LOCAL cursor_tuple_fraction = 1",
      );
      const values = params.map((value) => (value instanceof Date ? value.toISOString() : value));
      // The extended protocol takes a single statement.
      const declare = {
        text: `DECLARE records NO SCROLL CURSOR FOR ${query}`,
        queryMode: 'extended',
      };
      await client.query({ ...declare, values });
    });
  }

  fetch(id: number, count: number): Promise<Rows> {
    return this.attempt(id, async () => {
      const fetch = { text: `FETCH ${count} FROM records`, rowMode: 'array' as const };
      const { fields, rows } = await this.cursors.get(id)!.query(fetch);
      const binary = fields.flatMap(({ dataTypeID: type }, i) =>
        type === BYTEA || type === BYTEA_ARRAY ? i : [],
      );
      return { columns: fields.map((field) => field.name), binary, rows };
    });
  }

  async close(id: number): Promise<void> {
    const client = this.cursors.get(id);
    this.cursors.delete(id);
    await client?.end();
  }

  private async attempt<T>(id: number, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      this.close(id).catch(() => {});
      const message = `Cannot read from ${shownDatabase(this.config.url)}: ${reasonOf(error)}.`;
      throw new SparkError('DATABASE_FAILED', message);
    }
  }
}
