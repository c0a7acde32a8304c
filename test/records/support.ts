import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import {
  type Batch,
  type BatchReader,
  type ClassRegistry,
  decodeBatch,
  encodeBatch,
  PairBatch,
  type RecordClass,
  recordsOf,
  type Workspace,
} from '../../src/records';

export class Random {
  constructor(private state: number) {}

  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  list<T>(length: number, make: (index: number) => T): T[] {
    return Array.from({ length }, (_, index) => make(index));
  }
}

export class Point {
  constructor(
    public x: unknown,
    public y: unknown,
  ) {}
}

export class Secret {
  #value: unknown;

  constructor(value?: unknown) {
    this.#value = value;
  }

  static readonly access = {
    read: (instance: object): unknown[] => [(instance as Secret).#value],
    write: (instance: object, [value]: unknown[]): void =>
      void ((instance as Secret).#value = value),
  };
}

const known: (RecordClass & { prototype: object })[] = [];

export const classes: ClassRegistry = {
  byPrototype(prototype) {
    const { name } = prototype.constructor;
    if (name === 'Stranded') throw new Error('It holds a socket.');
    const found = known.find((each) => each.prototype === prototype);
    if (found) return found;
    const description = Buffer.from(`${name} ${known.length}`);
    const base = { name, prototype, description, create: () => Object.create(prototype) as object };
    known.push(
      name === 'Secret' ? { ...base, create: () => new Secret(), hidden: Secret.access } : base,
    );
    return known.at(-1)!;
  },
  byDescription(description) {
    const found = known.find((each) => Buffer.compare(each.description, description) === 0);
    if (!found) throw new Error('no such class');
    return found;
  },
};

export function roundTrip(batch: Batch): unknown[] {
  return recordsOf(decodeBatch(encodeBatch(batch, classes), classes));
}

const NUMBERS = [
  0,
  -0,
  NaN,
  Infinity,
  -Infinity,
  0.1,
  -1,
  255,
  256,
  65536,
  2 ** 31,
  -(2 ** 31),
  2 ** 53,
  5e-324,
];
const PIECES = [
  '',
  'a',
  'bc',
  '\0',
  'é',
  'ÿ',
  '日本',
  '😀',
  '\ud800',
  '\udc00',
  '\ufeff',
  '\uffff',
  'x'.repeat(70),
];
const NAMES = [
  'a',
  'b',
  'c',
  '0',
  '7',
  '__proto__',
  'constructor',
  'toJSON',
  'length',
  '"; throw 1; //',
  '\ud800',
];

/** A maker of values that share one random shape, as the records of a real batch do. */
export function randomShape(random: Random, depth = 3): () => unknown {
  const inner = (): (() => unknown) => randomShape(random, depth - 1);
  const leaves: (() => unknown)[] = [
    () => random.below(200),
    () => random.below(2 ** 32) - 2 ** 31,
    () => random.pick(NUMBERS),
    () => random.list(random.below(4), () => random.pick(PIECES)).join(''),
    () => random.pick([true, false, null, undefined]),
    () => BigInt(random.below(1000) - 500) << BigInt(random.pick([0, 0, 0, 0, 54, 200])),
    () => new Date(random.below(2 ** 40)),
    () => Buffer.from(random.list(random.below(100), () => random.below(256))),
    () => Float64Array.from(random.list(random.below(4), () => random.pick(NUMBERS))),
  ];
  if (depth === 0 || random.below(4) === 0) return random.pick(leaves);
  const [a, b] = [inner(), inner()];
  const parts = random.list(random.below(5), () => [random.pick(NAMES), inner()] as const);
  const tuple = (): unknown => parts.map(([, make]) => make());
  const object = (): unknown => Object.fromEntries(parts.map(([name, make]) => [name, make()]));
  return random.pick([
    tuple,
    tuple,
    object,
    object,
    () => [a(), b()],
    () => random.list(random.below(4), a),
    () => new Point(a(), b()),
    () => (random.below(3) === 0 ? random.pick([null, undefined]) : a()),
    () => random.pick([a, b])(),
    () => new Map(random.list(random.below(3), (i) => [i, a()])),
    () => new Set([a()]),
  ]);
}

export type Pair = [unknown, unknown];

export function* batchesOf(pairs: Pair[], size = 500): Generator<PairBatch> {
  for (let at = 0; at < pairs.length; at += size) {
    const part = pairs.slice(at, at + size);
    yield new PairBatch(
      part.map(([key]) => key),
      part.map(([, value]) => value),
    );
  }
}

export function readAll(reader: BatchReader): unknown[] {
  const records: unknown[] = [];
  for (let batch = reader.next(); batch; batch = reader.next()) records.push(...recordsOf(batch));
  return records;
}

/** A workspace that checks, when the test ends, that it got back all its memory and files. */
export class TestWorkspace implements Workspace {
  readonly classes = classes;
  readonly scratchDir = mkdtempSync(join(tmpdir(), 'records-'));
  readonly memory;
  used = 0;
  spilledBytes = 0;
  private readonly cleanups: (() => void)[] = [];

  constructor(capacity: number) {
    this.memory = {
      capacity,
      acquire: (bytes: number): boolean => {
        if (this.used + bytes > capacity) return false;
        this.used += bytes;
        return true;
      },
      release: (bytes: number): void => void (this.used -= bytes),
    };
    onTestFinished(() => {
      for (const cleanup of this.cleanups) cleanup();
      const files = this.files();
      rmSync(this.scratchDir, { recursive: true, force: true });
      expect({ used: this.used, files }).toEqual({ used: 0, files: [] });
    });
  }

  spilled(bytes: number): void {
    this.spilledBytes += bytes;
  }

  onClose(cleanup: () => void): void {
    this.cleanups.push(cleanup);
  }

  files(): string[] {
    const entries = readdirSync(this.scratchDir, { recursive: true, withFileTypes: true });
    return entries
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name));
  }
}

export function errorOf(work: () => unknown): Error & { code?: string } {
  try {
    work();
  } catch (error) {
    return error as Error;
  }
  throw new Error('Nothing was thrown.');
}
