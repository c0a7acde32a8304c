// Run by heap.test.ts, in a heap far smaller than its data. Prints how many records came out.
import {
  type BatchReader,
  type ClassRegistry,
  decodeBatch,
  encodeBatch,
  ExternalCombiner,
  ExternalGrouper,
  ExternalJoiner,
  ExternalSorter,
  KeyTable,
  PairBatch,
  type Workspace,
} from '../../src/records';

const [job, scratchDir] = process.argv.slice(2);
const [capacity, batches] = process.argv.slice(4).map(Number);
const rows = batches * 1024;
const classes = {} as ClassRegistry;

process.setMaxListeners(0);
let used = 0;
const workspace: Workspace = {
  memory: {
    capacity,
    acquire: (bytes) => used + bytes <= capacity && (used += bytes) >= 0,
    release: (bytes) => void (used -= bytes),
  },
  classes,
  scratchDir,
  spilled: () => {},
  onClose: (cleanup) => process.on('exit', cleanup),
};

/** Batches as a shuffle delivers them, their strings cut from shared runs. */
function* input(
  key: (row: number) => unknown,
  value: (row: number) => unknown,
): Generator<PairBatch> {
  for (let batch = 0; batch < batches; batch++) {
    const numbers = Array.from({ length: 1024 }, (_, i) => ((batch * 1024 + i) * 7919) % rows);
    yield decodeBatch(
      encodeBatch(new PairBatch(numbers.map(key), numbers.map(value)), classes),
      classes,
    ) as PairBatch;
  }
}

function count(reader: BatchReader): number {
  let records = 0;
  for (let batch = reader.next(); batch; batch = reader.next()) records += batch.length;
  return records;
}

function combine<T>(
  create: (value: unknown) => T,
  add: (a: T, value: unknown) => T,
  merge: (a: T, b: T) => T,
): number {
  const combiner = new ExternalCombiner(workspace, (a, b) => merge(a as T, b as T));
  for (const batch of input((row) => row >> 2, text)) {
    const { table, values } = combiner;
    batch.keys.forEach((key, row) => {
      const at = table.insert(key);
      values[at] =
        at === values.length ? create(batch.values[row]) : add(values[at] as T, batch.values[row]);
    });
    if (combiner.isFull()) combiner.spill();
  }
  return count(combiner.finish()) * 4;
}

const padding = '語'.repeat(400);
const text = (row: number): string => padding + row;

const jobs: Record<string, () => number> = {
  sort() {
    const sorter = new ExternalSorter(workspace, { ascending: true });
    for (const batch of input(String, text)) sorter.add(batch);
    return count(sorter.finish());
  },
  group() {
    const grouper = new ExternalGrouper(workspace, 1);
    for (const batch of input(
      (row) => row >> 2,
      (row) => ({ row, text: text(row) }),
    ))
      grouper.add(0, batch);
    return count(grouper.finish()) * 4;
  },
  collect: () =>
    combine(
      (value) => [value],
      (list, value) => (list.push(value), list),
      (a, b) => a.concat(b),
    ),
  first: () =>
    combine(
      (value) => value,
      (a) => a,
      (a) => a,
    ),
  'join with one huge key'() {
    const joiner = new ExternalJoiner(workspace, 'inner');
    joiner.add(0, new PairBatch([0, 0], ['a', 'b']));
    for (const batch of input((row) => (row % 2) * row, text)) joiner.add(1, batch);
    return count(joiner.finish());
  },
  'keys cut from large strings'() {
    const table = new KeyTable();
    for (const { values } of input(String, text))
      table.insert([values[0], { again: values[1023] }]);
    return table.size * 1024;
  },
};

console.log(jobs[job]());
