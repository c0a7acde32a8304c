import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import os from 'node:os';
import path, { basename } from 'node:path';
import { promisify } from 'node:util';
import { gzip, gunzipSync } from 'node:zlib';
import { parseExpressionAt, Parser } from 'acorn';
import chalk, { Chalk } from 'chalk';
import Table from 'cli-table3';
import { HashPartitioner, SparkError } from 'spark-ts';
import * as constants from './constants.js';
import shout, { calls, countCall, Level, scale, Shape } from './helpers.js';
import * as helpers from './helpers.js';
import type { Kinds } from './kind.js';

export const imports: Kinds = {
  "Node's modules": () => () => [
    path.join('a', 'b'),
    basename('/x/y.txt'),
    fs.existsSync('/'),
    os.EOL,
    fs.constants.R_OK,
    createHash('md5').update('a').digest('hex'),
  ],
  "Node's lazy members": () => async () => (await fs.promises.stat('/')).isDirectory(),
  "a whole module of Node's": () => {
    const method = 'extname' as const;
    const modules = { path };
    return () => modules.path[method]('a.txt');
  },
  'aliases of built-ins': () => {
    const { floor, PI } = Math;
    const [M, parse, { env }, has, later] = [
      Math,
      JSON.parse,
      process,
      Object.prototype.hasOwnProperty,
      setTimeout,
    ];
    const types = {
      number: Number,
      bytes: Buffer.from,
      clone: structuredClone,
      words: Uint16Array.of.bind(Uint16Array),
    };
    return (n) => [
      floor(PI),
      M === Math,
      parse('[1]'),
      env === process.env,
      has.call({ n }, 'n'),
      later === setTimeout,
      types.number('4'),
      types.bytes('a'),
      types.clone([n]),
      types.words(n),
    ];
  },
  'a promisified function': () => {
    const compress = promisify(gzip);
    return async () => gunzipSync(await compress('text')).toString();
  },
  'a CommonJS package': () => (n) => {
    const table = new Table({ style: { border: [] } });
    table.push([n]);
    return table.toString();
  },
  'a package that is an ES module': () => () => [
    new Chalk({ level: 1 }).red('a'),
    typeof chalk.level,
  ],
  'a package of both kinds, and an instance of its class': () => {
    const tree = parseExpressionAt('1 + 2', 0, { ecmaVersion: 5 });
    return () => [
      tree,
      Parser.parse('1', { ecmaVersion: 5 }).body[0].constructor === tree.constructor,
    ];
  },
  'import() inside the function': () => async () => {
    const [{ sep }, { Chalk }] = await Promise.all([import('node:path'), import('chalk')]);
    return [sep, new Chalk({ level: 1 }).bold('b')];
  },
  'this library': () => {
    const partitioner = new HashPartitioner(4);
    return (n) => [
      partitioner.getPartition(n),
      partitioner instanceof HashPartitioner,
      new SparkError('A', 'b').code,
    ];
  },
  "the user's own files": () => (n) => [scale(n), shout('a'), new Shape(n).describe(), Level[10]],
  'a namespace that also holds a socket': () => (n) => [helpers.scale(n), helpers.table.a],
  'a whole namespace': () => () => [
    Object.keys(constants).sort(),
    Reflect.get(constants, 'third')(),
  ],
  'a live binding': () => () => {
    const before = calls;
    countCall();
    return [calls - before, helpers.calls - before];
  },
};
