// Programs at which a compiler could go wrong, and which the differential test seldom writes.
import { join } from 'node:path';
import type { RDD, SparkContext } from 'spark-ts';
import { expect, test } from 'vitest';
import { UTC_PARTS } from '../../src/optimizer/values/calendar';
import { Random } from '../../src/task/random';
import { folderWith } from '../support/commands';
import { useContext } from '../support/context';

const LINES = ['a,1,x', 'b,2', 'a,3,y', '__proto__,4,z', 'b,5,', 'a'];
const EVENTS = ['{"a":{"n":1},"tags":["x"]}', '{"a":{"n":2},"tags":[]}'];

type Job = (lines: RDD<string>, sc: SparkContext, events: RDD<string>) => unknown;

const CASES: [name: string, job: Job, expected: unknown][] = [
  [
    'a state that is changed before a guard fails is changed once',
    (lines) =>
      lines.aggregate(
        { n: 0, seen: [] as string[], lengths: new Map<string, number>() },
        (state, line) => {
          const [key, , note] = line.split(',');
          state.n++;
          state.seen.push(key[0]);
          state.lengths.set(key, (state.lengths.get(key) ?? 0) + 1);
          try {
            state.n += note.length / 10;
          } catch {
            state.n += 100;
          }
          return state;
        },
        (_, state) => state,
      ),
    {
      n: expect.closeTo(206.3),
      seen: [...'aba_ba'],
      lengths: new Map([
        ['a', 3],
        ['b', 2],
        ['__proto__', 1],
      ]),
    },
  ],
  [
    'so is an accumulator',
    (lines, sc) => {
      const seen = sc.longAccumulator();
      const lengths = lines.map((line) => {
        seen.add(2);
        try {
          return line.split(',')[2].length;
        } catch {
          return -1;
        }
      });
      return [lengths.sum(), seen.value, seen.count];
    },
    [1, 12, 6],
  ],
  [
    'a member of parsed JSON stays the object that its record holds',
    (_lines, _sc, events) =>
      events
        .map((line) => {
          const event = JSON.parse(line);
          const { a, tags } = event;
          for (let i = 0; i < a.n; i++) tags.push(i);
          a.n = 0;
          return [event, event.a === a];
        })
        .collect(),
    [
      [{ a: { n: 0 }, tags: ['x', 0] }, true],
      [{ a: { n: 0 }, tags: [0, 1] }, true],
    ],
  ],
  [
    'two loops may take turns in one task',
    (lines) =>
      lines
        .flatMap((line) => line.split(','))
        .zip(lines.flatMap((line) => line.toUpperCase().split(',')))
        .map((pair) => pair.join(''))
        .reduce((a, b) => a + b),
    'aA11xXbB22aA33yY__proto____PROTO__44zZbB55aA',
  ],
  [
    'an object that is both key and value has what either needs',
    (lines) =>
      lines
        .map((line) => ({ name: line.split(',')[0], line }))
        .keyBy((row) => row)
        .mapValues((row) => Buffer.byteLength(row.line))
        .map(([row, size]) => row.name + size)
        .take(2),
    ['a5', 'b3'],
  ],
  [
    'what a helper keeps for its next call is needed whole',
    (_lines, _sc, events) =>
      events
        .map((line) => JSON.parse(line))
        .map((event) => {
          let first;
          const keep = (x) => (first ??= x);
          const hold = (x) => ((first = first ?? x), first);
          hold(event);
          return Buffer.byteLength(hold(null).tags.join()) + keep(null).a.n;
        })
        .collect(),
    [2, 2],
  ],
  [
    'so is what is given to a method that is replaced',
    (_lines, _sc, events) => {
      const reader = { read: (event) => event.tags.length };
      return events
        .map((line) => JSON.parse(line))
        .map((event) => {
          const result = reader.read(event);
          Object.assign(reader, { read: (later) => later.a.n });
          return result;
        })
        .collect();
    },
    [1, 2],
  ],
  [
    'a setter in a state runs once for a record',
    (lines) => {
      class Doubler {
        held = 0;
        get total() {
          return this.held;
        }
        set total(value) {
          this.held = 2 * value;
        }
      }
      const add = (totals, line) => {
        if (!totals.has('all')) totals.set('all', new Doubler());
        totals.get('all').total += 1;
        try {
          line.split(',')[2].trim();
        } catch {
          // A short line.
        }
        return totals;
      };
      return lines.aggregate(new Map(), add, (_, totals) => totals).get('all').total;
    },
    126,
  ],
  [
    'a record may hold itself',
    (lines) =>
      lines
        .map((line) => {
          const parent = { name: line.split(',')[0], children: [] as object[] };
          parent.children.push({ parent });
          return parent;
        })
        .take(1)
        .map((parent) => (parent.children[0] as { parent: object }).parent === parent),
    [true],
  ],
  [
    "a callback's change to a later item is seen",
    (lines) =>
      lines
        .map((line) => [line[0], 'b', 'c'].reduce((a, b, _, all) => ((all[2] = 'Z'), a + b)))
        .first(),
    'abZ',
  ],
  [
    "a closure in a loop's head keeps the first binding",
    (lines) =>
      lines
        .map((line) => {
          let text = line.split(',')[0];
          for (let i = 0, first = () => i; i < 3; i++) text += first();
          return text;
        })
        .first(),
    'a000',
  ],
  // Last, since no pattern is compiled in an executor that has seen it.
  [
    'a later step may read the last match from RegExp',
    (lines) =>
      lines
        .filter((line) => /,(\d),/.test(line))
        .map(() => RegExp.$1)
        .collect(),
    ['1', '3', '4', '5'],
  ],
];

const sc = useContext({ 'spark.master': 'local[1]', 'spark.optimizer.minInputSize': '0' });

test.each(CASES)('%s', (_, job, expected) => {
  const folder = folderWith({ lines: LINES.join('\n') + '\n', events: EVENTS.join('\n') + '\n' });
  const [lines, events] = ['lines', 'events'].map((name) => sc.textFile(join(folder, name), 1));
  expect(job(lines, sc, events)).toEqual(expected);
});

test("the parts of a time are a Date's", () => {
  const random = new Random(7);
  const times = Array.from({ length: 20_000 }, () =>
    Math.round((random.next() - 0.5) * 2 * 8.64 * 10 ** random.below(16)),
  );
  const edges = times.flatMap((time) => [0, -1].map((shift) => time - (time % 86_400_000) + shift));
  for (const [unit, partOf] of Object.entries(UTC_PARTS)) {
    const all = [...times, ...edges, NaN, 8.64e15, -8.64e15];
    expect(
      all.find((time) => !Object.is(partOf(time + 0), new Date(time)[`getUTC${unit}`]())),
    ).toBeUndefined();
  }
});
