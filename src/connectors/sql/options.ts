// Checks the options of sc.database and saveToDatabase, and makes plain data of them.
import type { SecureContextOptions } from 'node:tls';
import { SparkError } from '../../base/errors';
import {
  NAMES,
  OBJECT,
  TEXT,
  atLeast,
  checkOptions,
  oneOf,
  type Rule,
} from '../../io/option-rules';
import type { ConnectorRequest } from '../connector';
import { plainParameter } from './parameters';
import type { Login, Source, Target } from './specs';

interface ServerOptions {
  /** `postgres://`, `mysql://` or `mariadb://`, and then `user:password@host:port/database`. */
  url: string;
  /** Instead of the URL's, and with no need to be percent-encoded. */
  user?: string;
  password?: string;
  /** Handed to the driver, instead of what the URL says about TLS. */
  ssl?:
    boolean | (SecureContextOptions & { rejectUnauthorized?: boolean; verifyIdentity?: boolean });
}

export interface DatabaseOptions extends ServerOptions {
  /** `name` or `schema.name`, in its exact case; `[schema, name]` where a name holds a dot. */
  table?: string | readonly string[];
  /** A query to read instead of a table. */
  query?: string;
  /** The values of `$1`, `$2`… in `query`, or of each `?` for MySQL. */
  params?: readonly unknown[];
  /** A column of numbers, dates or timestamps by which rows are dealt to partitions. */
  partitionColumn?: string;
  /** The bounds set the partitions' width and filter nothing. Unset, they are looked up. */
  lowerBound?: number | bigint | Date;
  upperBound?: number | bigint | Date;
  numPartitions?: number;
}

export interface SaveDatabaseOptions extends ServerOptions {
  /** A table that exists, named as for `sc.database`. */
  table: string | readonly string[];
  /** `append` by default, or `upsert` if there is a `key`. */
  mode?: 'append' | 'upsert';
  /** The columns of the unique index by which an upsert finds a row. The primary key by default. */
  key?: string | readonly string[];
  /** The fields to write. For records that are arrays, the names of their items. */
  columns?: readonly string[];
  /** A table in which an append notes its finished partitions, if it may not create its own. */
  ledger?: string | readonly string[];
}

const BOUND: Rule = [
  'a number, a bigint or a Date',
  (value) =>
    typeof value === 'bigint' || Number.isFinite(value instanceof Date ? value.getTime() : value),
];
const areNames: Rule[1] = (value) => [value].flat().length > 0 && [value].flat().every(TEXT[1]);
const TABLE: Rule = ['a name or [schema, name]', areNames];
const SERVER_RULES = {
  url: TEXT,
  user: TEXT,
  password: ['a string', (value) => typeof value === 'string'],
  ssl: [
    'true, false or an object without functions',
    (value) =>
      typeof value === 'boolean' ||
      (OBJECT[1](value) && Object.values(value as object).every((v) => typeof v !== 'function')),
  ],
} satisfies Record<string, Rule>;

function refusal(method: string): (broken: boolean, problem: string) => void {
  return (broken, problem) => {
    if (broken) throw new SparkError('INVALID_ARGUMENT', `${method}: ${problem}.`);
  };
}

const nameParts = (name: string | readonly string[]): string[] =>
  typeof name === 'string' ? name.split('.') : name.slice();

export function databaseSource(options: DatabaseOptions): ConnectorRequest<Source> {
  checkOptions('database', options, {
    ...SERVER_RULES,
    table: TABLE,
    query: TEXT,
    params: ['an array', Array.isArray],
    partitionColumn: TEXT,
    lowerBound: BOUND,
    upperBound: BOUND,
    numPartitions: atLeast(1),
  });
  const { table, query, params, partitionColumn: column, numPartitions: count } = options;
  const { lowerBound: lower, upperBound: upper } = options;
  const login = loginOf('database', options);
  const refuse = refusal('database');
  refuse((table === undefined) === (query === undefined), 'pass either table or query');
  refuse(!!params && !query, 'params are for a query');
  refuse(!!column && !count, 'partitionColumn needs numPartitions');
  refuse(
    !column && ((count ?? 1) > 1 || (lower ?? upper) !== undefined),
    'numPartitions and bounds need a partitionColumn',
  );
  refuse(lower! > upper!, 'lowerBound is above upperBound');
  const from = query
    ? { query, params: Array.from(params ?? [], plainParameter) }
    : { table: nameParts(table!) };
  const partitioning = column ? { column, count: count!, lower, upper } : undefined;
  return requestFor({ login, from, partitioning }, from.table?.join('.') ?? 'a query');
}

export function databaseTarget(options: SaveDatabaseOptions): ConnectorRequest<Target> {
  const method = 'saveToDatabase';
  checkOptions(method, options, {
    ...SERVER_RULES,
    table: TABLE,
    mode: oneOf(['append', 'upsert']),
    key: ['a column or an array of them', areNames],
    columns: [NAMES[0], (value) => NAMES[1](value) && areNames(value)],
    ledger: TABLE,
  });
  const { key, columns, ledger, mode = key ? 'upsert' : 'append' } = options;
  const login = loginOf(method, options);
  const refuse = refusal(method);
  refuse(options.table === undefined, 'pass a table');
  refuse(mode === 'append' && !!key, 'key is for an upsert');
  refuse(mode === 'upsert' && !!ledger, 'ledger is for an append');
  const table = nameParts(options.table);
  const target = {
    login,
    table,
    mode,
    key: key === undefined ? undefined : [key].flat(),
    fields: columns?.slice(),
    sharedLedger: ledger === undefined ? undefined : nameParts(ledger),
  };
  return requestFor(target, table.join('.'));
}

function loginOf(method: string, { url: given, user, password, ssl }: ServerOptions): Login {
  const url = given?.replace(/^jdbc:/, '');
  refusal(method)(
    !/^(postgres(ql)?|mysql|mariadb):\/\//.test(url),
    'url must start with postgres://, postgresql://, mysql:// or mariadb://',
  );
  const dialect = url.startsWith('postgres') ? 'postgres' : 'mysql';
  return { dialect, url, user, password, ssl: typeof ssl === 'object' ? { ...ssl } : ssl };
}

function requestFor<Spec extends { login: Login }>(
  spec: Spec,
  subject: string,
): ConnectorRequest<Spec> {
  const { login } = spec;
  const driver = login.dialect === 'mysql' ? 'mysql2' : undefined;
  const server = withoutLogin(login.url);
  return { connector: 'sql', spec, subject, server, secrets: secretsOf(login), driver };
}

/** A password may hold any character, even where it should have been encoded. */
function withoutLogin(url: string): string {
  return url
    .replace(/([?&])\w*password\d?=.*/is, '$1')
    .replace(/\/\/.*@/s, '//')
    .replace(/\?.*/s, '');
}

function secretsOf({ url, password, ssl }: Login): string[] {
  const inUrl = [...url.matchAll(/(?<=\/\/[^:]*:).*(?=@)|(?<=password\d?=)[^&]*/gis)].flat();
  const decoded = inUrl.map((text) => new URLSearchParams(`_=${text}`).get('_'));
  const all = [...inUrl, ...decoded, password, typeof ssl === 'object' ? ssl.passphrase : ''];
  return all.filter((secret): secret is string => Boolean(secret));
}
