// Jobs that leave an optimizer nothing: each whole record goes to a function of Node's. The
// functions are cheap, so that they hide no overhead.
import { types } from 'node:util';
import type { Spelling } from './job';

export const log: Spelling = (sc, path) =>
  sc
    .textFile(path, 8)
    .map((line) => Buffer.byteLength(line))
    .sum();

export const csv: Spelling = (sc, path) =>
  sc
    .csvFile(path)
    .filter((row) => !types.isProxy(row))
    .count();

export const json: Spelling = (sc, path) =>
  sc
    .jsonFile(path)
    .filter((event) => !types.isProxy(event))
    .count();
