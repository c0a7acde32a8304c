import { stripVTControlCharacters } from 'node:util';
import { listed, type Spelling } from './job';

const STATUS_FIELD = 8;
const field = (line: string, index: number) => line.trim().split(' ')[index];
const statusOf = (line: string) => parseInt(field(line, STATUS_FIELD), 10);

class Request {
  readonly client: string;
  readonly path: string;
  readonly status: number;
  readonly bytes: number;

  constructor(line: string) {
    const parts = line.split(' ');
    this.client = parts[0];
    this.path = parts[6];
    this.status = Number(parts[8]);
    this.bytes = Number(parts[9]);
  }
}

/** How many requests had each status. */
export const statusCodes = {
  plain: (sc, path) =>
    listed(
      sc
        .textFile(path, 8)
        .map((line) => [line.split(' ')[8], 1])
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),

  helpers: (sc, path) => listed(sc.textFile(path, 8).map(statusOf).countByValue()),

  destructuring: (sc, path) =>
    listed(
      sc
        .textFile(path, 8)
        .map((line) => line.split(' '))
        .filter((fields) => fields.length > 9)
        .map(([client, , , time, , , url, , status, bytes]) => ({
          client,
          time,
          url,
          status,
          bytes,
        }))
        .map(({ status }) => [status, 1])
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),

  class: (sc, path) =>
    listed(
      sc
        .textFile(path, 8)
        .map((line) => new Request(line))
        .keyBy((request) => request.status)
        .countByKey(),
    ),

  regexp: (sc, path) =>
    listed(
      sc
        .textFile(path, 8)
        .flatMap((line) => {
          const match = line.match(/" (\d{3}) /);
          return match ? [match[1]] : [];
        })
        .countByValue(),
    ),

  aggregate: (sc, path) =>
    listed(
      Object.entries(
        sc.textFile(path, 8).aggregate(
          {} as Record<string, number>,
          (counts, line) => {
            const status = line.split(' ', 9)[8];
            counts[status] = (counts[status] ?? 0) + 1;
            return counts;
          },
          (a, b) => {
            for (const status in b) a[status] = (a[status] ?? 0) + b[status];
            return a;
          },
        ),
      ),
    ),

  'opaque-step': (sc, path) =>
    listed(
      sc
        .textFile(path, 8)
        .map((line) => line.split(' ')[8])
        .map((status) => [stripVTControlCharacters(status), 1])
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),
} satisfies Record<string, Spelling>;

const ENTRY = /^(\S+) \S+ \S+ \[[^\]]+\] "[^"]*" (\d{3}) (\d+)/;

/** The bytes that each client was sent with status 200. */
export const logRegExp = {
  plain: (sc, path) =>
    listed(
      sc
        .textFile(path, 8)
        .map((line) => ENTRY.exec(line))
        .filter((match) => match !== null && match[2] === '200')
        .map((match) => [match![1], Number(match![3])])
        .reduceByKey((a, b) => a + b)
        .collect(),
    ),
} satisfies Record<string, Spelling>;
